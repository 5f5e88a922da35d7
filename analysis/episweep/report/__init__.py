"""The page that `episweep-report` writes."""
