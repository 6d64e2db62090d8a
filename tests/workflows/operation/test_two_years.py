from tests.workflows.site import INDEX, LONG, OPERATOR, OWNER, Site, as_json, months


def test_two_years_of_downtime_late_files_and_a_revision(tmp_path, mail_server):
    site = Site(tmp_path / "home", mail_server.port, render=None if LONG else as_json).set_up()
    site.run()
    for month in months("2022-01", "2023-12"):
        following = months(month, "2024-01")[1]
        site.drop_index(month)
        if month == "2022-04":  # the production comes ten days late, within the wait
            assert [each.state for each in site.run(f"{following}-02").waiting] == ["data"]
        if month != "2023-02":  # this one never comes
            site.drop_production(month, share=0.995 if month == "2022-11" else 1)
        if month in ("2022-07", "2022-08", "2022-09"):  # the service is down
            continue
        if month == "2022-12":  # November is revised by 0.5 %
            site.drop_production("2022-11")
        if month == "2023-06":  # and May by 5 %
            site.drop_production("2023-05", share=1.05)
        for day in (12, 17, 18) if LONG or month in ("2023-02", "2023-09") else (12,):
            mail_server.refusal = "451 Try again later" if (month, day) == ("2023-09", 12) else None
            result = site.run(f"{following}-{day}", scheduled=True)
            assert (result.refused, len(result.failed)) == ((), bool(mail_server.refusal))
    site.run("2024-01-21")

    every_month = [(month, 1) for month in months("2021-12", "2023-12")]
    assert sorted(site.issued()) == sorted([*every_month, ("2023-05", 2)])
    subjects = mail_server.subjects(OWNER)
    assert len(subjects) == len(set(subjects)) == 26
    assert [each for each in subjects if "Correction" in each] == ["Correction: polder. Monthly report, May 2023"]
    assert mail_server.subjects(OPERATOR) == ["Alert: production late, polder"]  # February 2023 is still awaited

    texts = {str(mail["Subject"]): mail.get_body(("plain",)).get_content() for mail in mail_server.mails}
    was, now = 10 * INDEX["2023-05"], 10.5 * INDEX["2023-05"]
    assert f"was {was:.1f}, now {now:.1f} (+5.00 %)" in texts["Correction: polder. Monthly report, May 2023"]
    assert "Production for February 2023 has not come in" in texts["polder. Monthly report, February 2023"]
    noting = [subject for subject, text in texts.items() if "the report for November 2022 slightly" in text]
    assert noting == ["polder. Monthly report, December 2022"]
    for mail in mail_server.mails:
        for part in mail.iter_attachments():
            assert part.get_content() == (site.home / "reports/farms/polder" / part.get_filename()).read_bytes()
