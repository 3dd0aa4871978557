"""What the running app gives out over HTTP, and to whom."""

import re
import shutil
import uuid
import zipfile

import httpx
import pytest
from playwright.sync_api import expect

from brain import Brain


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


def call(client, name, data=None, event=None):
    """Call a handler as the page does, and return all that the server says.

    Without `data`, each input is as it was when the page opened.
    """
    config = client.get("config").json()
    handler = next(each for each in config["dependencies"] if each["api_name"] == name)
    values = {each["id"]: each["props"].get("value") for each in config["components"]}
    data = data or [values[each] for each in handler["inputs"]]
    session = uuid.uuid4().hex
    request = {
        "fn_index": handler["id"],
        "data": data,
        "event_data": event,
        "session_hash": session,
    }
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
        assert re.search("not uploaded|cannot be accessed", call(client, handler, event=files))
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
    for page in (
        {"origin": "null"},
        {"origin": "http://localhost:8000"},
        {"sec-fetch-site": "same-site"},
        {"sec-fetch-site": "cross-site", "sec-fetch-dest": "iframe"},
    ):
        for verb in "GET", "OPTIONS", "POST":
            refused = client.request(verb, "config", headers=page)
            assert refused.status_code == 403
            assert "access-control-allow-origin" not in refused.headers
    link = {"sec-fetch-site": "cross-site", "sec-fetch-dest": "document"}
    for own in link, {"origin": app.url.rstrip("/")}:
        assert client.get("config", headers=own).status_code == 200
    assert "only its own files" in client.get(f"gradio_api/file={app.url}config").text
    assert client.get("config").json()["analytics_enabled"] is False


def test_scripts_may_be_cached_and_the_page_may_not(client):
    page = client.get("")
    script = client.get(re.search(r"assets/[\w-]+\.js", page.text).group())
    assert "immutable" in script.headers["cache-control"]
    assert "content-encoding" not in script.headers
    assert "immutable" not in page.headers.get("cache-control", "")


def test_more_tabs_work_than_a_browser_has_connections(page, app, brain, open_tab):
    brain.enrol("tea", senses={"taste": [0.5]})
    page.reload()
    open_tab(page, "Labs")  # drawing it makes Gradio's client reconsider its streams
    expect(page.locator("#lab-extension")).to_be_attached()
    for _ in range(6):
        latest = page.context.new_page()
        latest.goto(app.url)
        expect(latest.locator("#known")).to_contain_text("tea")
    brain.enrol("milk", senses={"taste": [0.9]})
    page.bring_to_front()
    open_tab(page, "Teach")
    expect(page.locator("#known")).to_contain_text("milk")


def choose(page, button, path):
    with page.expect_file_chooser() as chooser:
        page.locator("#folder").get_by_role("button", name=button).click()
    chooser.value.set_files(path)


def test_an_app_started_with_other_variables(start_app, open_page, starter, tmp_path):
    """Several things at once, since starting an app is slow."""
    private = tmp_path / "private"
    private.mkdir()
    (private / "notes.txt").write_text("mine")
    folders = ["ALLOWED_PATHS", "EXAMPLES_CACHE", "TEMP_DIR", "WATCH_DIRS"]
    switches = ["VIBE_MODE", "PROFILING", "LOCAL_DEV_MODE", "NUM_WORKERS"]
    (uploads := tmp_path / "uploads").mkdir()
    app = start_app(
        **{f"GRADIO_{name}": str(private) for name in folders},
        **{f"GRADIO_{name}": "1" for name in switches},
        **{f"BABYAI_MAX_{name}_BYTES": "2000000" for name in ("FILE", "BRAIN", "ARCHIVE")},
        TMPDIR=str(uploads),
    )
    with httpx.Client(base_url=app.url, trust_env=False, timeout=90) as client:
        assert client.get(f"gradio_api/file={private}/notes.txt").status_code == 403
        assert client.get("gradio_api/profiling/summary").status_code == 404
        config = client.get("config")
        assert config.json()["vibe_mode"] is config.json()["dev_mode"] is False

    folder = shutil.copytree(starter.lessons / "fish", tmp_path / ".things/fish").parent
    (folder / "fish/<b>film.mov").write_bytes(bytes(3_000_000))
    (folder / ".git").mkdir()
    for secret in ".git/config", "manifest.json":
        (folder / secret).write_text("s3cret")
    page = open_page(app)
    choose(page, "Choose a folder", folder)
    expect(page.locator("#course")).to_contain_text("Learnt 1 concept")
    expect(page.locator("#folder li")).to_have_text(re.compile("<b>film.mov: it is too large"))

    with zipfile.ZipFile(project := tmp_path / "project.tm", "w") as archive:
        archive.writestr("manifest.json", "s3cret")
        archive.write(starter.pictures[0], "ball-!-0.jpg")
        archive.write(starter.pictures[2], "star-!-0.jpg")
    choose(page, "Choose a zip", project)
    expect(page.locator("#course")).to_contain_text("Learnt 2 concepts")
    assert Brain(app.brain_json).labels == ["fish", "ball", "star"]
    served = [path for path in uploads.rglob("*") if path.is_file()]
    assert served
    assert not any(b"s3cret" in path.read_bytes() for path in served)
