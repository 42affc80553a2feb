import django.db.models.deletion
from django.db import migrations, models

import webapp.analysis.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("jobs", "0001_initial"),
        ("recordings", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="ModelVersion",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("card_sha256", models.CharField(max_length=64, unique=True)),
                ("card_json", models.JSONField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Run",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=webapp.analysis.models.analysis_choices,
                        max_length=40,
                        verbose_name="analysis",
                    ),
                ),
                ("parameters", models.JSONField(blank=True, default=dict)),
                ("input_sha256", models.CharField(max_length=64, verbose_name="input SHA-256")),
                ("channel_roles", models.JSONField()),
                ("channel_units", models.JSONField()),
                ("time_scale", models.FloatField()),
                ("method_version", models.CharField(blank=True, max_length=40)),
                ("summary", models.JSONField(blank=True, default=dict)),
                ("warnings", models.JSONField(blank=True, default=list)),
                (
                    "job",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="run",
                        to="jobs.job",
                    ),
                ),
                (
                    "model",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="analysis.modelversion",
                    ),
                ),
                (
                    "recording",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="runs",
                        to="recordings.recording",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="AnnotationSet",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "source_sha256",
                    models.CharField(blank=True, max_length=64, verbose_name="source SHA-256"),
                ),
                ("source_format", models.CharField(blank=True, max_length=40)),
                (
                    "scored_duration_s",
                    models.FloatField(blank=True, null=True, verbose_name="scored duration (s)"),
                ),
                ("warnings", models.JSONField(blank=True, default=list)),
                (
                    "text_is_cleared",
                    models.BooleanField(
                        default=False,
                        help_text="Someone has checked that the labels identify nobody.",
                    ),
                ),
                ("withdrawn_reason", models.CharField(blank=True, max_length=300)),
                (
                    "recording",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="annotation_sets",
                        to="recordings.recording",
                    ),
                ),
                (
                    "run",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="annotation_set",
                        to="analysis.run",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Series",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=60)),
                ("step_s", models.FloatField()),
                ("float32_le", models.BinaryField()),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="series",
                        to="analysis.run",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "series",
            },
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("onset_s", models.FloatField()),
                ("duration_s", models.FloatField()),
                ("label", models.CharField(max_length=1000)),
                ("may_identify", models.BooleanField(default=False)),
                ("confidence", models.FloatField(blank=True, null=True)),
                ("channels", models.JSONField(blank=True, default=list)),
                (
                    "annotation_set",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to="analysis.annotationset",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(
                        fields=["annotation_set", "onset_s"], name="analysis_ev_annotat_ad1ba1_idx"
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="annotationset",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("run__isnull", False), ("source_sha256", "")),
                    models.Q(("run", None), models.Q(("source_sha256", ""), _negated=True)),
                    _connector="OR",
                ),
                name="set_has_one_origin",
            ),
        ),
        migrations.AddConstraint(
            model_name="series",
            constraint=models.UniqueConstraint(fields=("run", "name"), name="one_series_per_name"),
        ),
    ]
