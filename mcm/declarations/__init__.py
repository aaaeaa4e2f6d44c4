"""Every setting, result field and job, declared once. Nothing here needs numpy."""
