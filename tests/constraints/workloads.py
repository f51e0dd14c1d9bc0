"""The workloads of the papers, for tests and benchmarks."""


def lettered(dependencies, step="r/@"):
    """'A>B FD>E' as rules over the attributes of one repeated element."""
    pairs = (each.split(">") for each in dependencies.split())
    return "\n".join(f"fd in /C: {', '.join(step + each for each in left)} -> {step}{right}" for left, right in pairs)


def blocks(count, chained):
    """The two sources of Amavi's experiments: five dependencies a block, and with `chained` one between blocks."""
    sources = []
    for leaf, inner in (("F", "D/D2"), ("G", "D/D3")):
        lines = []
        for k in range(1, count + 1):
            bodies = ["A, B -> D", "D -> E", f"E -> {leaf}", f"A/A2, B/B2 -> {inner}", f"{inner} -> E/E2"]
            lines += [f"fd in /C/R{k}: {each}" for each in bodies]
            lines += [f"fd in /C: R{k - 1}/E/E2 -> R{k}/{inner}"] * (chained and k > 1)
            # Both sources have both children of D.
            lines.append(f"fd in /C/R{k}: D/D2, D/D3 -> .")
        sources.append("\n".join(lines))
    return sources


def projects(count, shared_suppliers=False):
    """82 projects make a million nodes. With `shared_suppliers`, all projects name the same hundred."""
    lines = ["<db>"]
    for project in range(count):
        lines.append(f"<project><name>Project {project}</name>")
        for supplier in range(100):
            supplier += 0 if shared_suppliers else 100 * project
            lines.append(f' <supplier name="S{supplier}">')
            lines += [
                f'  <part name="P{part}"><price>{(supplier * 31 + part) % 997},00</price>'
                f"<quantity>{(supplier + part) % 50}</quantity></part>"
                for part in range(20)
            ]
            lines.append(" </supplier>")
        lines.append("</project>")
    return "\n".join([*lines, "</db>", ""])
