"""The one reader of tables and settings that every domain uses."""
