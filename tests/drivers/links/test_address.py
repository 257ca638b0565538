import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.links import LinkError, check_address, is_serial
from drivers.links.address import parse_address
from tests.support.message_ids import raises_with


@pytest.mark.parametrize(
    ("address", "parts"),
    [
        ("COM3", ("COM3",)),
        (r"\\.\COM12", (r"\\.\COM12",)),
        (" /dev/rfcomm0 ", ("/dev/rfcomm0",)),
        ("/dev/serial/by-path/pci-0000:00:14.0-usb-0:2", ("/dev/serial/by-path/pci-0000:00:14.0-usb-0:2",)),
        ("bluetooth://00:11:22:aa:bb:cc", ("00:11:22:AA:BB:CC", 1)),
        ("Bluetooth://00-11-22-33-44-55/3", ("00:11:22:33:44:55", 3)),
        ("bluetooth://00:11:22:33:44:55/", ("00:11:22:33:44:55", 1)),
        ("tcp://localhost:1212/", ("localhost", 1212)),
        ("TCP://[::1]:1212", ("::1", 1212)),
    ],
)
def test_forms(address, parts):
    assert tuple(parse_address(address)) == parts


@pytest.mark.parametrize(
    ("address", "remedy"),
    [
        ("", "links.not_a_port"),
        ("/dev/tty\0", "links.not_a_port"),
        ("socket://localhost:1", "links.not_a_port"),
        ("00:11:22:33:44:55", "links.no_scheme"),
        ("localhost:1212", "links.no_scheme"),
        ("bluetooth://00:11:22:33:44", "links.not_bluetooth"),
        ("bluetooth://00:11:22:33:44:55/31", "links.bad_channel"),
        ("bluetooth://00:11:22:33:44:55/0", "links.bad_channel"),
        *[
            (f"tcp://{rest}", "links.not_tcp")
            for rest in (
                "host",
                ":80",
                "host:0",
                "host:65536",
                "host:x",
                "a..b:1",
                "[::1:1",
                "h:1/x",
                "u@h:1",
            )
        ],
    ],
)
def test_an_address_that_cannot_work_gets_a_remedy(address, remedy):
    with raises_with(LinkError, remedy):
        check_address(address)


def test_a_port_may_appear_later_but_a_file_or_folder_never_becomes_one(tmp_path):
    check_address(str(tmp_path / "day.gsi"))
    (tmp_path / "day.gsi").touch()
    with raises_with(LinkError, "links.is_file"):
        check_address(str(tmp_path / "day.gsi"))
    with raises_with(LinkError, "links.is_folder"):
        check_address(str(tmp_path))


@given(st.sampled_from(["", "tcp://", "bluetooth://"]), st.text())
def test_any_text_parses_or_is_a_link_error(scheme, rest):
    try:
        assert parse_address(scheme + rest)[0]
    except LinkError as error:
        assert str(error).isprintable()


def test_a_bluetooth_device_node_has_no_baud_rate_to_search_for():
    assert is_serial("/dev/ttyUSB0") and not is_serial("/dev/rfcomm0")
