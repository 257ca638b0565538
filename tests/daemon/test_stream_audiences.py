"""The event stream and the guard speak to each client in its own language, and in the job's units."""

from tests.support.daemon import field

PORTUGUESE = {"Accept-Language": "pt-BR"}


def first_problem(events):
    return next(
        data["setup"]["problems"][0] for name, _, data in events if name == "status" and data["setup"]["problems"]
    )


def test_each_client_gets_the_same_event_in_its_own_words_and_the_units_of_the_moment(tmp_path):
    with field(tmp_path) as (instrument, daemon):
        daemon.shoot(instrument, "M11")
        with daemon.events() as program, daemon.events(**PORTUGUESE) as page:
            next(program), next(page)
            daemon.call("PATCH", "settings", {"units": {"length": "feet"}})
            daemon.call("PATCH", "shots/1", {"slope_distance": 650})
            english, portuguese = first_problem(program), first_problem(page)
        assert (english["code"], english["params"]) == (portuguese["code"], portuguese["params"])
        assert english == daemon.get("status")["setup"]["problems"][0]
        assert portuguese == daemon.get("status", language="pt")["setup"]["problems"][0]
        assert " ft" in portuguese["message"] and " ft" not in english["message"]

        refusal = daemon.call("GET", "status", status=403, headers=PORTUGUESE | {"Host": "elsewhere.invalid"})
        assert refusal["code"] == "daemon.foreign_host" and "endereço" in refusal["message"]
