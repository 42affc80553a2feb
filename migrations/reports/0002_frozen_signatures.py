"""Makes the database itself refuse to change a signature, as it does the audit trail.

SQLite drops a table's triggers when Django rebuilds it, so a later migration that alters
the table must create them again.
"""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

_REFUSE = "BEGIN SELECT RAISE(ABORT, 'A signed report is frozen.'); END"
STATEMENTS = {
    "sqlite": [
        f"CREATE TRIGGER signature_no_update BEFORE UPDATE ON reports_signature {_REFUSE}",
        f"CREATE TRIGGER signature_no_delete BEFORE DELETE ON reports_signature {_REFUSE}",
        """CREATE TRIGGER signature_no_replace BEFORE INSERT ON reports_signature
           WHEN EXISTS (SELECT 1 FROM reports_signature
                        WHERE id = NEW.id OR report_id = NEW.report_id)
           BEGIN SELECT RAISE(ABORT, 'A signed report is frozen.'); END""",
    ],
    "postgresql": [
        """CREATE FUNCTION signature_refuse() RETURNS trigger LANGUAGE plpgsql
           AS $$ BEGIN RAISE EXCEPTION 'A signed report is frozen.'; END $$""",
        """CREATE TRIGGER signature_append_only BEFORE UPDATE OR DELETE OR TRUNCATE
           ON reports_signature FOR EACH STATEMENT EXECUTE FUNCTION signature_refuse()""",
    ],
}


def create_triggers(_apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    for statement in STATEMENTS[editor.connection.vendor]:
        editor.execute(statement)


class Migration(migrations.Migration):
    dependencies = [("reports", "0001_initial")]
    operations = [migrations.RunPython(create_triggers)]
