import datetime

import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import webapp.studies.models
import webapp.studies.protocols


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Study",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "code",
                    models.CharField(
                        help_text="A short name, such as WAKE-2.",
                        max_length=20,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Za-z0-9][A-Za-z0-9._-]*\\Z",
                                "Use letters A to Z, digits, dots, hyphens and underscores, starting with a letter or digit.",
                            )
                        ],
                    ),
                ),
                ("title", models.CharField(max_length=200)),
                ("description", models.TextField(blank=True, max_length=4000)),
                (
                    "time_zone",
                    models.CharField(
                        default="UTC",
                        help_text="Times in the study are shown in this zone.",
                        max_length=64,
                        validators=[webapp.studies.models.validate_time_zone],
                    ),
                ),
                (
                    "is_simulated",
                    models.BooleanField(
                        default=False,
                        help_text="Every page and report then says so.",
                        verbose_name="simulated",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "studies",
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.text.Lower("code"),
                        name="study_code_unique",
                        violation_error_message="Another study already has this code.",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Subject",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "code",
                    models.CharField(
                        help_text="Such as S-014. Do not build it from initials or a birth date.",
                        max_length=32,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Za-z0-9][A-Za-z0-9._-]*\\Z",
                                "Use letters A to Z, digits, dots, hyphens and underscores, starting with a letter or digit.",
                            )
                        ],
                    ),
                ),
                (
                    "sex",
                    models.CharField(
                        blank=True,
                        choices=[("female", "Female"), ("male", "Male"), ("other", "Other")],
                        max_length=10,
                    ),
                ),
                (
                    "notes",
                    models.TextField(
                        blank=True,
                        help_text="Everyone in the study can read this, so leave out names and birth dates.",
                        max_length=4000,
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="subjects",
                        to="studies.study",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Session",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "protocol",
                    models.CharField(
                        choices=webapp.studies.protocols.protocol_choices,
                        default="mwt",
                        max_length=32,
                    ),
                ),
                (
                    "date",
                    models.DateField(
                        validators=[
                            django.core.validators.MinValueValidator(datetime.date(1900, 1, 1)),
                            django.core.validators.MaxValueValidator(datetime.date(2200, 12, 31)),
                        ]
                    ),
                ),
                (
                    "visit",
                    models.CharField(
                        blank=True, help_text="Such as Baseline or Week 4.", max_length=80
                    ),
                ),
                (
                    "notes",
                    models.TextField(
                        blank=True,
                        help_text="Everyone in the study can read this, so leave out names and birth dates.",
                        max_length=4000,
                    ),
                ),
                (
                    "is_cancelled",
                    models.BooleanField(
                        default=False,
                        help_text="It stays on record but is no longer due.",
                        verbose_name="cancelled",
                    ),
                ),
                (
                    "subject",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sessions",
                        to="studies.subject",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Identity",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("full_name", models.CharField(max_length=200)),
                (
                    "birth_date",
                    models.DateField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(datetime.date(1900, 1, 1)),
                            django.core.validators.MaxValueValidator(datetime.date(2200, 12, 31)),
                        ],
                    ),
                ),
                (
                    "record_number",
                    models.CharField(
                        blank=True, max_length=64, verbose_name="medical record number"
                    ),
                ),
                ("contact", models.CharField(blank=True, max_length=300)),
                (
                    "entered_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="entered"),
                ),
                (
                    "entered_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "subject",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="identities",
                        to="studies.subject",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "identities",
            },
        ),
        migrations.CreateModel(
            name="Membership",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("coordinator", "Coordinator"),
                            ("scorer", "Scorer"),
                            ("clinician", "Clinician"),
                            ("admin", "Study admin"),
                            ("monitor", "Monitor"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "can_view_identities",
                    models.BooleanField(
                        default=False,
                        help_text="Names, birth dates, record numbers, file names and original files.",
                        verbose_name="may see identities",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="memberships",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="memberships",
                        to="studies.study",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("study", "user"),
                        name="one_membership_per_study",
                        violation_error_message="This person is already in the study.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("can_view_identities", True), ("role", "monitor"), _negated=True
                        ),
                        name="monitors_see_no_identities",
                        violation_error_message="A monitor may not see identities.",
                    ),
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="subject",
            constraint=models.UniqueConstraint(
                models.F("study"),
                django.db.models.functions.text.Lower("code"),
                name="subject_code_unique",
                violation_error_message="Another subject in this study already has this code.",
            ),
        ),
    ]
