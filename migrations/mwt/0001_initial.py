import django.core.validators
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("recordings", "0001_initial"),
        ("studies", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Trial",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "number",
                    models.PositiveSmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(99),
                        ]
                    ),
                ),
                (
                    "lights_out_s",
                    models.FloatField(
                        blank=True,
                        help_text="From the start of the recording. Null if not entered; the start then stands in.",
                        null=True,
                        verbose_name="lights-out (s)",
                    ),
                ),
                (
                    "lights_on_s",
                    models.FloatField(
                        blank=True,
                        help_text="From the start of the recording. Null if the trial ran to its end.",
                        null=True,
                        verbose_name="lights-on (s)",
                    ),
                ),
                (
                    "notes",
                    models.TextField(
                        blank=True,
                        help_text="Everyone in the study can read this, so leave out names and birth dates.",
                        max_length=2000,
                    ),
                ),
                (
                    "needs_recheck",
                    models.BooleanField(
                        default=False,
                        help_text="The recording's rate or start changed after the times were entered.",
                    ),
                ),
                (
                    "is_set_aside",
                    models.BooleanField(
                        default=False, help_text="With its recording.", verbose_name="set aside"
                    ),
                ),
                (
                    "recording",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mwt_trials",
                        to="recordings.recording",
                    ),
                ),
                (
                    "session",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mwt_trials",
                        to="studies.session",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("is_set_aside", False)),
                        fields=("session", "number"),
                        name="one_trial_per_number",
                        violation_error_message="The session already has a trial with this number.",
                    )
                ],
            },
        ),
    ]
