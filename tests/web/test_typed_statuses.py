def test_the_api_and_the_dashboard_take_other_spellings_of_a_status(client, issue_token, ledger):
    waiting, ended = (ledger.create_work().work_id for _ in range(2))
    ledger.claim(waiting, owner="agent").wait("external", "build")
    assert client.post(f"/v1/work/{ended}/close-out", json={"status": "canceled"}).is_success
    client.get("/sign-in", params={"token": issue_token("person")})
    for path in ("/v1/work", "/work"):
        for status, shown in (("waiting", waiting), ("canceled", ended)):
            text = client.get(path, params={"status": status}).text
            assert [each for each in (waiting, ended) if each in text] == [shown]
