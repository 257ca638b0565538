from click.testing import CliRunner

from collector.cli.commands.ports import command
from drivers.links import PortInfo
from tests.support.printed import says

ADAPTER = PortInfo("/dev/ttyUSB0", "FT232R [bold], UART\x1b", "0403:6001", "A1")


def test_csv_in_a_pipe(mocker):
    mocker.patch("drivers.links.list_ports", return_value=[ADAPTER])
    assert CliRunner().invoke(command).stdout.splitlines() == [
        "port,description,usb_id,serial_number",
        r'/dev/ttyUSB0,"FT232R [bold], UART\x1b",0403:6001,A1',
    ]


def test_a_table_on_a_terminal(mocker, capsys):
    mocker.patch("drivers.links.list_ports", return_value=[ADAPTER])
    mocker.patch("sys.stdout.isatty", return_value=True)
    command.callback()
    assert r"/dev/ttyUSB0  FT232R [bold], UART\x1b  0403:6001" in capsys.readouterr().out


def test_no_port_is_no_failure_but_gets_advice(mocker):
    mocker.patch("drivers.links.list_ports", return_value=[])
    result = CliRunner().invoke(command)
    assert result.exit_code == 0
    assert says(result.stderr, "commands.no_ports")
