"""The mappings of Amavi's thesis, chapter 6."""

from hedgerow.evolution.mappings.merging import localising_script
from hedgerow.evolution.mappings.operations import parse_operation
from hedgerow.evolution.mappings.script import Script
from hedgerow.evolution.mappings.substitution import relaxing_script
from hedgerow.evolution.migration.runs import Locator
from hedgerow.repair.costs import Costs
from hedgerow.schema.rtg.expressions import parse_expression
from hedgerow.schema.rtg.syntax import rule_text
from tests.evolution.grammars import adapted, mapping_of, migrated, rtg, rules
from tests.oracles.inclusion import as_xml, from_xml, term

HOSPITAL = (
    "start H1 H2 H3; H1 -> hospital[I1*]; H2 -> hospital[I2*]; H3 -> hospital[I3*];"
    "I1 -> info[P|T]; I2 -> info[C|Pol]; I3 -> info[B]; P -> patient[SSN pname visitInfo*];"
    "visitInfo -> visitInfo[trId date]; T -> treatment[trId tname procedure]; procedure -> procedure[T*];"
    "C -> cover[SSN plname]; Pol -> policy[plname trId*]; B -> bill[SSN item* date]; item -> item[trId price];"
) + ";".join(f"{name} -> {name}[#PCDATA]" for name in ("SSN", "pname", "trId", "date", "tname", "plname", "price"))
MERGE = """ins_opr H1 at 0: | over 1
ins_tree H1 at 0.1: I2*
del_treerule H2 -> hospital[I2*]
ins_tree H1 at 0.2: I3*
del_treerule H3 -> hospital[I3*]
ins_opr I1 at 0: | over 1
ins_tree I1 at 0.1: C|Pol
rel_elm H1 at 0.1.0: I2 to I1
set_startelm I2                  # creating a rule makes it a start symbol
del_treerule I2 -> info[C|Pol]
ins_tree I1 at 0.2: B
rel_elm H1 at 0.2.0: I3 to I1
del_treerule I3 -> info[B]"""
VISITS = "hospital(info(patient(SSN,pname)),info(treatment(trId,tname,procedure)),info({}))"
BILL = as_xml(term(VISITS.format("bill(SSN,item(trId,price),date)")))


def test_the_hospital_merge_and_its_inverse(project):
    mapping = mapping_of(project, f"#- union.rtg\n{rtg(HOSPITAL)}", MERGE)
    result = mapping.after()
    assert (len(mapping.after(0).rules), len(result.rules), result.starts) == (21, 17, ("H1",))
    assert rule_text(result, "H1") == "H1 -> hospital[I1*|I1*|I1*]"
    assert rule_text(result, "I1") == "I1 -> info[(P|T)|(C|Pol)|B]"
    assert (len(mapping.steps), sum(step.cost() for step in mapping.steps)) == (14, 44)
    back = Script(result)
    for step in reversed(mapping.steps):
        back.run(step.operation.inverse())
    assert back.rules.same_trees(mapping.after(0))
    assert localising_script(rules(HOSPITAL)).rules.same_trees(result)


def test_a_rename_reaches_only_its_own_rule(project):
    merged = mapping_of(project, f"#- union.rtg\n{rtg(HOSPITAL)}", "rel_root I1: info to information")
    assert adapted(merged, "<hospital><info><cover><SSN/><plname/></cover></info></hospital>").count("<info>") == 1
    project.write(f"#- merge.xmap\nxmap 1\nfrom union.rtg\n{MERGE}")
    for line in ("rel_root I1: info to information", "rename info to information"):
        mapping = mapping_of(project, f"#- merge.xmap\nxmap 1\nfrom union.rtg\n{MERGE}", line)
        assert adapted(mapping, BILL) == BILL.replace("info>", "information>")


def test_three_repairs_of_a_bill_tie(project):
    project.write(f"#- union.rtg\n{rtg(HOSPITAL)}")
    mapping = mapping_of(project, f"#- merge.xmap\nxmap 1\nfrom union.rtg\n{MERGE}", "del_tree I1 at 0.2: B")
    found = {}
    for number in range(3):

        def pick(_, fixes, number=number):
            assert [fix.cost for fix in fixes] == [5, 5, 5]
            return fixes[number]

        result = migrated(mapping, BILL, costs=Costs().basic(), pick=pick)
        found[from_xml(result.buffers[-1].text)] = len(result.events[0].alternatives)
    ties = ("patient(SSN,pname,visitInfo(trId,date))", "patient(SSN,pname)", "cover(SSN,plname)")
    assert found == {term(VISITS.format(each)): 2 for each in ties}


def test_going_back_spares_a_document_that_fits_already(project):
    mapping = mapping_of(project, f"#- union.rtg\n{rtg(HOSPITAL)}", MERGE)
    bills = "<hospital><info><bill><SSN>1</SSN><date>d</date></bill></info></hospital>"
    assert adapted(mapping, bills, reverse=True) == bills
    assert "bill" not in migrated(mapping, BILL, reverse=True, costs=Costs().basic()).buffers[-1].text


def test_locating_runs():
    def runs(model, *position):
        return [run[1:] for run in Locator(parse_expression(model), [position]).runs(tuple("AABFG"))]

    model = "A*, B, ((C,D)|F), G"
    assert runs(model, 0, 0, 0) == [(0, 1), (1, 2)]
    assert (runs(model, 0, 2, 0, 0), runs(model, 0, 2, 0), runs(model, 0, 2, 1)) == ([], [], [(3, 4)])
    assert (runs(model, 0, 0), runs(model, 0), runs(model, 0, 3)) == ([(0, 2)], [(0, 5)], [(4, 5)])
    assert runs("A*, (B, ((C,D)|F)), G", 0, 1) == [(2, 4)]


def test_inverting_text_that_applies_to_no_grammar(project):
    lines = [
        "ins_elm I at 0.1.1: Nb",
        "rel_root I: info to information",
        "ins_opr Au at 0.2: | over 2",
        "ins_rule Nb -> nbPages",
    ]
    assert [str(parse_operation(line).inverse()) for line in reversed(lines)] == [
        "del_rule Nb -> nbPages",
        "del_opr Au at 0.2: | over 2",
        "rel_root I: information to info",
        "del_elm I at 0.1.1: Nb",
    ]
    [problem] = mapping_of(project, f"#- g.rtg\n{rtg('I -> info[Au (A B)]; Au -> au[A B A B]')}", *lines).problems
    assert problem.span.line == 3 and problem.message.startswith("There is no element or rule 'Nb' at this point")


def test_substitution(project):
    script = relaxing_script(rules("A -> a[B]; B -> b[C]"))
    lines = [str(step.operation) for step in script.steps]
    assert lines[:3] == ["ins_opr B at 0: | over 1", "ins_elm B at 0.1: C", "ext_elm B at 0.1: C"]
    assert lines[3:] == ["ins_opr A at 0: | over 1", "ins_elm A at 0.1: B", "ext_elm A at 0.1: B"]
    assert [rule_text(script.rules, name) for name in "AB"] == ["A -> a[B|(C|())]", "B -> b[C|()]"]
    mapping = mapping_of(project, f"#- g.rtg\n{rtg('A -> a[B]; B -> b[C]')}", *lines)
    for tree in ("a", "a(b)", "a(c)", "a(b(c))"):
        assert from_xml(adapted(mapping, as_xml(term(tree)), reverse=True)) == term("a(b(c))")
