import json

from tests.support.samples import run, saved

PLAN = """\
product,job,operation,shop,machine,start,end
P1,J1,v1,S1,S1->D1,9,11
P1,J2,v2,S1,S1->D2,0,3
P1,J3,v3,S2,S2->D1,0,4
P2,J4,v4,S1,S1->D2,4,7
"""


def check(capsys, folder, plan, *options):
    return run(capsys, "check", saved(folder), saved(folder, plan, "plan.csv"), *options)


def test_a_valid_schedule_is_confirmed_with_its_totals(tmp_path, capsys):
    code, out, _ = check(capsys, tmp_path, PLAN)
    assert code == 0
    assert "valid" in out.splitlines()[-1]
    answer = json.loads(check(capsys, tmp_path, PLAN, "--json", "--objective", "makespan").out)
    assert (answer["valid"], answer["objective"], answer["total_tardiness"]) == (True, 11, 3)


def test_an_invalid_schedule_exits_with_1_and_names_the_rule(tmp_path, capsys):
    early = PLAN.replace("9,11", "8,10")
    code, out, _ = check(capsys, tmp_path, early)
    assert code == 1
    assert 'precedence: "v1" starts at 8, but its predecessor "v3" ends at 4' in out
    code, out, _ = check(capsys, tmp_path, early, "--json")
    assert (code, json.loads(out)["valid"]) == (1, False)
    assert json.loads(out)["violations"][0]["operations"] == ["v3", "v1"]


def test_an_unreadable_schedule_exits_with_2(tmp_path, capsys):
    code, out, err = check(capsys, tmp_path, PLAN.replace("9,11", "soon,11"))
    assert (code, out) == (2, "")
    assert "plan.csv" in err


def test_an_optimal_schedule_is_proved(tmp_path, capsys):
    code, out, _ = check(capsys, tmp_path, PLAN, "--prove", 60, "--threads", 1)
    assert code == 0
    assert "optimal" in out.splitlines()[-1]


def test_a_poor_schedule_is_beaten_and_the_better_one_written(tmp_path, capsys):
    better = tmp_path / "better.csv"
    options = "--prove", 60, "--threads", 1, "--json", "-o", better
    code, out, _ = check(capsys, tmp_path, PLAN.replace("9,11", "19,21"), *options)
    answer = json.loads(out)
    assert (code, answer["verdict"], answer["status"]) == (0, "beaten", "feasible")
    assert (answer["objective"], answer["better_objective"], answer["lower_bound"]) == (13, 3, 3)
    assert json.loads(check(capsys, tmp_path, better.read_text(), "--json").out)["objective"] == 3
