"""`report.html`: one page that opens offline, made from a folder of results and nothing else."""

REPORT = "report.html"
