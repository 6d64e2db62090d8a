import gzip
import io
import tracemalloc
import zipfile

import pytest

from monitor.errors import InputError
from monitor.readers import documents
from monitor.readers.documents import Document, decoded, expand, open_documents, unpack
from monitor.readers.toml_file import read_toml


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def test_archives_are_known_by_content_and_litter_is_left_out():
    data = zipped({"b.csv.gz": gzip.compress(b"2"), "a.csv": b"1", "__MACOSX/._a.csv": b"x"})
    assert unpack("x.dat", data) == [Document("x.dat/a.csv", b"1"), Document("x.dat/b.csv.gz", b"2")]


def test_a_workbook_is_left_whole():
    data = zipped({"xl/workbook.xml": b"<a/>"})
    assert unpack("x", data) == [Document("x", data)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "mac-roman"])
def test_text_is_read_in_any_common_encoding(encoding):
    assert decoded(Document("x", "März;août\r\n1;2\r".encode(encoding))) == "März;août\n1;2\n"


@pytest.mark.parametrize(
    "pack", [gzip.compress, lambda data: zipped({"a": data}), lambda data: zipped({"xl/workbook.xml": data})]
)
def test_the_unpacked_size_is_limited(pack, monkeypatch):
    monkeypatch.setattr(documents, "MAX_UNPACKED_BYTES", 2_000_000)
    with pytest.raises(InputError, match="unpacks to over 2 MB"):
        unpack("x", pack(bytes(2_000_001)))


def test_a_long_gzip_is_read_whole(monkeypatch):
    monkeypatch.setattr(documents, "_KEPT_WHILE_COUNTING", 3)
    assert unpack("x", gzip.compress(b"0123456789"))[0].data == b"0123456789"


def test_deep_cut_and_oversized_files_are_refused(tmp_path):
    with pytest.raises(InputError, match="over 2 deep"):
        unpack("x", gzip.compress(gzip.compress(gzip.compress(b"1"))))
    with pytest.raises(InputError, match="cut off"):
        unpack("x", gzip.compress(b"123" * 100)[:-9])
    with (tmp_path / "big").open("wb") as file:
        file.truncate(documents.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="over 500 MB"):
        open_documents(tmp_path / "big")


def test_a_real_path_wins_over_pattern_signs(tmp_path):
    folder = tmp_path / "farm [old]"
    folder.mkdir()
    for name in ("a[1].csv", "a1.csv", "~$a1.csv"):
        (folder / name).touch()
    assert expand([f"{folder}/a[1].csv"]) == [folder / "a[1].csv"]
    assert expand([f"{folder}/*.csv", f"{folder}/*.zip"]) == [folder / "a1.csv", folder / "a[1].csv"]
    with pytest.raises(InputError, match="no such file"):
        expand([f"{folder}/b.csv"])


def test_an_archive_whose_member_has_lost_its_name_is_refused():
    with pytest.raises(InputError, match="damaged"):
        unpack("x.zip", zipped({"a.csv": b"1"}).replace(b"a.csv", b"\0.csv"))


@pytest.mark.parametrize("part", ["a.", '"a" . ', "'a'."])
@pytest.mark.parametrize("line", ["{}z = 1", "[{}z]", "x = {{ y = 1, {}z = 1 }}"])
def test_a_key_of_endless_parts_is_refused_before_it_is_parsed(tmp_path, part, line):
    (path := tmp_path / "deep.toml").write_text("title = 'x'\n" + line.format(part * 30_000))
    with pytest.raises(InputError, match="line 2: a key has over 32 dotted parts"):
        read_toml(path)


@pytest.mark.parametrize("command", [("inspect",), ("check", "--production", "farm.csv", "--met")])
def test_an_endless_line_is_refused_without_being_copied(windmon, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "farm.csv").write_text("month,mwh\n2020-01,5\n")
    (tmp_path / "wind.csv").write_bytes(b"time,speed_ms\n" + b"1," * 20_000_000)
    windmon(*command, "wind.csv")  # loads the modules
    tracemalloc.start()
    refusal = windmon(*command, "wind.csv").err
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "wind.csv: has a line of over 1 MB" in refusal
    assert peak < 1.5 * 40e6
