from jobs.cli import output


def test_a_long_table_is_drawn_as_rich_draws_it(capsys, monkeypatch):
    rows = [(f"[b]風車 {number}\x1b", f"{number**3:,}", "ø" * (number % 7)) for number in range(150)]
    drawings = []
    for many in (100, 1000):
        monkeypatch.setattr(output, "_MANY_ROWS", many)
        output.table(("Farm", "MWh", "Remark"), rows, left=(0, 2))
        drawings.append([line.rstrip() for line in capsys.readouterr().out.splitlines()])
    assert len(drawings[0]) == 154
    assert drawings[0] == drawings[1]
