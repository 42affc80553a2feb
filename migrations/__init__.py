"""Database migrations, one folder for each app (see MIGRATION_MODULES)."""
