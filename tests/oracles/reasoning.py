"""Implication by a pool of complete documents, and a replay of proofs that does no search.

A dependency is (left, right): absolute paths as text, each perhaps with ` [node]`.
"""

from tests.oracles import constraints as naive


def random_paths(chance, count=6):
    """Closed under prefixes, with attributes, at most four deep."""
    paths = ["/r"]
    while len(paths) < count:
        parent = chance.choice([each for each in paths if "@" not in each and each.count("/") < 4][-3:])
        paths.append(f"{parent}/{'@' * (chance.random() < 0.3 and parent != '/r')}{'abcdefgh'[len(paths) - 1]}")
    return paths


def atoms(paths):
    return [*paths[1:], *(f"{each} [node]" for each in paths[1:] if "@" not in each)]


def random_dependency(chance, paths):
    weighted = atoms(paths) + paths[1:]
    return tuple(sorted(set(chance.sample(weighted, chance.choice([1, 1, 2, 2, 3]))))), chance.choice(weighted)


def statement(dependency, name=""):
    return f"fd {name}: {', '.join(dependency[0])} -> {dependency[1]}"


def complete_document(chance, paths):
    """Few repeats and mostly equal values, so that dependencies often hold and sometimes just fail."""
    doubling, differing = chance.choice([0.15, 0.4]), chance.choice([0.1, 0.3, 0.5])

    def build(path):
        name, value = path.rpartition("/")[2], str(int(chance.random() < differing))
        below = [each for each in paths if each.rpartition("/")[0] == path]
        if name[0] == "@":
            return naive.Node(name, value)
        children = [build(each) for each in below for _ in range(1 + ("@" not in each and chance.random() < doubling))]
        return naive.element(name, value if not below or chance.random() < 0.15 else "", children)

    return naive.document(build("/r"))


def holds(top, dependency):
    return naive.fd_holds(top, (), [naive.column(each) for each in dependency[0]], naive.column(dependency[1]))


def replay(proof, premises):
    """Check the JSON form of a proof. `premises` maps each name to its dependency."""

    def plain(atom):
        return atom.removesuffix(" [node]")

    def is_inside(atom, path):
        return f"{plain(atom)}/".startswith(f"{path}/")

    steps = [each for each in plain(proof["right"]).split("/")[1:] if each[0] != "@"]
    forks = ["/" + "/".join(steps[:length]) for length in range(2, len(steps) + 1)]
    assert [case["fork"] for case in proof["cases"]] == forks
    for case in proof["cases"]:
        known = set()
        for step in case["steps"]:
            atom, reason, used = step["path"], step["reason"], step["premises"]
            assert known >= set(used)
            if reason == "given":
                assert atom in proof["left"]
            elif reason == "shared":
                assert not is_inside(atom, case["fork"])
            elif reason == "below":
                assert atom == plain(atom) and is_inside(atom, used[0]) and is_inside(used[0], case["fork"])
            else:
                assert (set(used), atom) == (set(premises[reason][0]), premises[reason][1])
            known.add(atom)
        is_impossible = any(each != plain(each) and is_inside(each, case["fork"]) for each in known)
        assert is_impossible or proof["right"] in known
