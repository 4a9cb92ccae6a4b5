# Comparing, renewing and depositing results. These rules run whenever they are asked for.

for target, needed, make_order in (
    ("verify", ["tables"], lambda: BUILD.snapshot_order("verify")),
    ("snapshot", ["tables", "fig09"], lambda: BUILD.snapshot_order("renew")),
    ("archive", ["all"], BUILD.archive_order),
):

    rule:
        name:
            target
        input:
            [BUILD.files(name) for name in needed],
        localrule: True
        threads: 1
        resources:
            mem_mb=1000,
            runtime=10,
        params:
            order=order_file(make_order),
        message:
            target
        shell:
            RUN
