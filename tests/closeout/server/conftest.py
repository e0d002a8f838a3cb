import os

# These bring their own servers, so a second pass on the environment's would only repeat them.
if os.environ.get("DATABASE_URL"):
    collect_ignore = ["test_compose.py", "test_chaos.py", "test_backup.py", "test_worker.py"]
