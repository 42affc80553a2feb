import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("jobs", "0001_initial"),
        ("studies", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Recording",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("file_name", models.CharField(max_length=255)),
                ("sha256", models.CharField(db_index=True, max_length=64, verbose_name="SHA-256")),
                ("size_bytes", models.PositiveBigIntegerField()),
                ("format", models.CharField(max_length=40)),
                ("start_date", models.DateField(blank=True, null=True)),
                ("start_time", models.TimeField(blank=True, null=True)),
                (
                    "duration_s",
                    models.FloatField(help_text="Gaps included.", verbose_name="duration (s)"),
                ),
                ("gaps", models.JSONField(blank=True, default=list)),
                ("warnings", models.JSONField(blank=True, default=list)),
                ("answers", models.JSONField(blank=True, default=dict)),
                ("time_scale", models.FloatField(default=1)),
                ("stated_start", models.CharField(blank=True, max_length=32)),
                (
                    "profile_name",
                    models.CharField(blank=True, max_length=80, verbose_name="device profile"),
                ),
                (
                    "uploaded_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, verbose_name="uploaded"
                    ),
                ),
                (
                    "confirmed_at",
                    models.DateTimeField(blank=True, null=True, verbose_name="roles confirmed"),
                ),
                ("set_aside_reason", models.CharField(blank=True, max_length=300)),
                (
                    "preparation",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="prepared_recording",
                        to="jobs.job",
                    ),
                ),
                (
                    "session",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="recordings",
                        to="studies.session",
                    ),
                ),
                (
                    "uploaded_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Channel",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveIntegerField()),
                ("label", models.CharField(blank=True, max_length=200)),
                (
                    "name",
                    models.CharField(
                        help_text="The label, made distinct if it repeats.", max_length=220
                    ),
                ),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("eeg", "EEG"),
                            ("eog", "EOG"),
                            ("emg", "EMG"),
                            ("mixed", "Mixed biopotential"),
                            ("ecg", "ECG"),
                            ("eda", "EDA"),
                            ("ppg", "PPG"),
                            ("pressure", "Pressure"),
                            ("acceleration", "Acceleration"),
                            ("impedance", "Impedance"),
                            ("other", "Other"),
                        ],
                        max_length=20,
                    ),
                ),
                ("unit", models.CharField(blank=True, max_length=40)),
                ("stated_unit", models.CharField(blank=True, max_length=40)),
                ("typical_swing", models.FloatField(blank=True, null=True)),
                ("rate_hz", models.FloatField()),
                ("sample_count", models.PositiveBigIntegerField()),
                (
                    "recording",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="channels",
                        to="recordings.recording",
                    ),
                ),
            ],
            options={
                "ordering": ["position"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("recording", "position"), name="one_channel_per_position"
                    )
                ],
            },
        ),
    ]
