"""Saving, opening, and commands for models that flags alone cannot give."""

import pytest
from app_driver import in_event_loop, opened, output_of

import ttc
from ttc.cli import main, options
from ttc.paper import ribosome_profile
from ttc.tui.gene_request import subject_from
from ttc.tui.opening import open_file
from ttc.tui.subject import NeedsFileError, parse_flags

LACZ = ["--example", "lacZ", "--codon-rates", "e_coli", "--pause-factor", "3"]


def launched(*flags):
    return subject_from(parse_flags(options.add_model_options, list(map(str, flags))))


@in_event_loop
async def test_a_file_is_overwritten_only_with_consent(tmp_path):
    path = tmp_path / "[red]mine.toml"
    path.write_text("p = 9\n")
    async with opened("--p", 12) as user:
        await user.give_file("w", path)
        assert "already exists" in user.text
        await user.press("enter")
        assert path.read_text() == "p = 9\n"
        await user.press("enter", "y")
        await user.until(lambda: ttc.Model.load(path) == ttc.Model(ribosome_rate=12))
        await user.give_file("w", tmp_path / "missing" / "a.toml")
        assert "cannot write" in user.text
        await user.press("escape", "right")
        await user.give_file("o", tmp_path)
        await user.click("[red]mine.toml")
        await user.until(lambda: user.model == ttc.Model(ribosome_rate=12))

        path.write_text("ribosome_rat = 3\n")
        await user.give_file("o", path)
        await user.see("unknown")
        assert user.model == ttc.Model(ribosome_rate=12)


@in_event_loop
async def test_the_command_for_a_profile_asks_to_save_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    async with opened() as user:
        await user.press("p", "end", "enter", "c", "enter")
        await user.see("ttc solve --params model.toml")
        await user.press("escape", "right")
        (command,) = await user.commands()
        await user.set("length", 100)
        assert "Still 335" in user.text
    model = ttc.Model(ribosome_rate=15.5, ribosome_profile=ribosome_profile(2))
    assert output_of(command)["metrics"] == ttc.solve(model).to_dict()


def test_flags_give_back_every_kind_of_edited_model(tmp_path):
    profiles, stored, rates = (tmp_path / name for name in ("a b.csv", "m.toml", "alpha.csv"))
    profiles.write_text("ribosome\n1\n2\n0.5\n")
    rates.write_text("gene,initiation_rate\nlacZ,0.25\n")
    ttc.Model(length=3, pause_profile=[1, 0, 2], bound_protects=True, rnap_rate=7).save(stored)
    edits = [
        {},
        {"binding_energy": -1e-7, "initiation_rate": 1 / 3, "push_needs_binding": True},
        {"bound_protects": False, "rnap_rate": 30, "binding_energy": float("inf")},
    ]
    for flags in (
        [],
        ["--profiles", profiles],
        ["--params", stored],
        ["--params", stored, "--profiles", profiles],
        [*LACZ, "--initiation", rates],
        ["--sequence", "ATGAAACCCGGGTTTTAA", "--codon-rates", "e_coli"],
    ):
        for changes in edits:
            subject = launched(*flags).edited(**changes)
            assert launched(*subject.flags()).model == subject.model
    shortened = launched("--example", "lacZ").edited(length=50)
    assert shortened.flags() == ["--length", "50"]


def test_no_command_is_offered_from_a_file_that_has_changed(tmp_path):
    path = tmp_path / "m.toml"
    ttc.Model(length=2, rnap_profile=[1, 2]).save(path)
    subject = launched("--params", path)
    ttc.Model(length=2, rnap_profile=[2, 1]).save(path)
    with pytest.raises(NeedsFileError):
        subject.flags()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ttc solve --p 3", "one ttc sweep command"),
        ("ttc sweep --vary p=1,2 --help", "unrecognized"),
        ("ttc sweep --vary 'p=1,2", "quotation"),
        ("ttc sweep --vary p=1,2 --vary q=1,2 --vary L=5,6", "up to 2 axes"),
        ("ttc sweep --vary p=1,2 --vary ribosome_rate=3,4", "one axis only"),
    ],
)
def test_a_bad_command_file_is_explained(tmp_path, text, cause):
    (tmp_path / "a.sh").write_text(text)
    with pytest.raises(ttc.InputError, match=cause):
        open_file(str(tmp_path / "a.sh"))


def test_a_command_file_opens_as_windows_saves_it(tmp_path):
    (tmp_path / "a.txt").write_bytes("# ℓ\r\nttc sweep \\\r\n --vary p=1,2\r\n".encode("utf-16"))
    assert open_file(str(tmp_path / "a.txt")).request.vary == ("p=1,2",)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [(["--p", "-1"], "ribosome_rate must be"), (["none.toml"], "none.toml"), ([], "a terminal")],
)
def test_the_app_refuses_to_start_with_a_reason(flags, cause, capsys):
    assert main(["tui", *flags]) == 2
    assert cause in capsys.readouterr().err
