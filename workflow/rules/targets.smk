# The names that a user asks for, beside all: tables, figures, fig01 and so on.

for target in sorted(BUILD.plan.targets.keys() - {"all"}):

    rule:
        name:
            target
        input:
            BUILD.files(target),
        message:
            f"{target}: up to date in results/"
