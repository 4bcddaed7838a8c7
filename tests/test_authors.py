import runpy
from pathlib import Path

SCRIPT = Path(__file__).parents[1] / "validation" / "authors.py"


def test_both_engines_match_the_ten_shortest_published_rows(shared_data, capsys):
    table = shared_data / "tables" / "authors_initiation_by_length.csv"
    assert runpy.run_path(SCRIPT)["main"]([str(table), "--rows", "10"]) == 0
    rows = capsys.readouterr().out.splitlines()[2:12]
    scores = [float(cell) for row in rows for cell in row.split()[2:]]
    assert len(scores) == 80 and max(map(abs, scores)) < 3


def test_a_wrong_table_fails(tmp_path):
    table = tmp_path / "wrong.csv"
    header = "α,L,C,v_eff_transcription,v_eff_translation,fractions_T_protected"
    table.write_text(f"{header}\n1,100,0.9,18,15,0.75\n", encoding="utf-8")
    assert runpy.run_path(SCRIPT)["main"]([str(table)]) == 1
