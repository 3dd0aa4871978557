"""What the running app gives out over HTTP, and to whom."""

import re
import uuid

import httpx
import pytest


@pytest.fixture
def client(app):
    with httpx.Client(base_url=app.url, trust_env=False, timeout=90) as client:
        yield client


@pytest.fixture
def private_files(app, brain, starter):
    brain.enrol("fish", starter.pictures[1], starter.sounds[1])
    brain.enrol("star", starter.pictures[2])
    notes = app.folder / "notes.png"
    notes.write_bytes(starter.pictures[0].read_bytes())
    speech = brain.save_speech("fish", brain.speak("fish"))
    return [app.brain_json, app.folder / "brain.json.bak", notes, speech]


def call(client, name, data, event=None):
    """Call a handler as the page does, and return all that the server says."""
    handlers = client.get("config").json()["dependencies"]
    index = next(each["id"] for each in handlers if each["api_name"] == name)
    session = uuid.uuid4().hex
    request = {"fn_index": index, "data": data, "event_data": event, "session_hash": session}
    client.post("gradio_api/queue/join", json=request).raise_for_status()
    return client.get("gradio_api/queue/data", params={"session_hash": session}).text


def test_no_file_of_the_working_folder_has_an_address(client, app, private_files):
    for path in private_files:
        for name in path, path.relative_to(app.folder):
            assert client.get(f"gradio_api/file={name}").status_code == 403
    upload = client.post("gradio_api/upload", files={"files": ("mine.txt", b"mine")}).json()[0]
    assert client.get(f"gradio_api/file={upload}").text == "mine"


def test_a_server_path_is_no_upload(client, brain, private_files):
    brain_file, _, picture, _ = map(str, private_files)
    files = {"action": "add", "files": [{"name": "cup/a.png", "path": picture}]}
    for handler in "pictures", "recordings", "teach_folder":
        assert re.search("not uploaded|cannot be accessed", call(client, handler, [None], files))
    file = {"path": brain_file, "meta": {"_type": "gradio.FileData"}}
    said = call(client, "take_on", [None, file, "add"])
    assert '"success":false' in said
    assert "fish" not in said
    assert brain.summaries()[0].counts["vision"] == 1


def test_other_sites_are_kept_out(client, app):
    assert "default-src 'self'" in client.get("").headers["content-security-policy"]
    assert client.get("config", headers={"host": "elsewhere.invalid"}).status_code == 403
    posted = client.post("gradio_api/queue/join", headers={"sec-fetch-site": "cross-site"})
    assert posted.status_code == 403
    assert "only its own files" in client.get(f"gradio_api/file={app.url}config").text
    assert client.get("config").json()["analytics_enabled"] is False
