"""One line of Cargo.toml gives every package its address. Nothing here leaves the machine."""

import json
import re
import shutil
import tarfile

import pytest

from support import ALL, ROOT, run, unoptimised_go_build

ADDRESS = "https://github.com/example/shardwise"
AUTHOR = {
    f"GIT_{who}_{what}": "test" for who in ["AUTHOR", "COMMITTER"] for what in ["NAME", "EMAIL"]
}


def copy_with(address, folder):
    """The tree with that one line changed, and what has been compiled already."""
    for name in run("git", "ls-files").splitlines():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(ROOT / name, folder / name, follow_symlinks=False)
    settings = folder / "Cargo.toml"
    line = f'repository = "{address}"'
    settings.write_text(re.sub(r"(?m)^repository = .*", line, settings.read_text()))
    for built in ["build/java/native", "dist/all/go"]:
        shutil.copytree(ROOT / built, folder / built)
    (folder / "bindings-node/native").mkdir()
    run("git", "init", "--quiet", cwd=folder)
    return [
        "make",
        "-C",
        folder,
        f"TOOLS={ROOT / '.tools'}",
        "-o",
        "native-java",
        "-o",
        "build-node",
    ]


def member(archive, name):
    with tarfile.open(archive) as tar:
        [found] = [it for it in tar if it.name.partition("/")[2] == name]
        return tar.extractfile(found).read().decode()


@pytest.mark.parametrize("address", [ADDRESS, ""])
def test_the_metadata_follows_the_setting(address, tmp_path):
    run(*copy_with(address, tmp_path), "sdist-python", "dist-node", "dist-java")
    [sdist], [tarball] = tmp_path.glob("dist/*.tar.gz"), tmp_path.glob("dist/*.tgz")
    [pom] = tmp_path.glob("dist/maven/*.pom")
    crates = json.loads(run("cargo", "metadata", "--no-deps", "--format-version=1", cwd=tmp_path))
    npm = json.loads(member(tarball, "package.json")).get("repository")
    found = [
        "".join(re.findall(r"Project-URL: .*, (.*)", member(sdist, "PKG-INFO"))),
        npm["url"].removeprefix("git+").removesuffix(".git") if npm else "",
        "".join(re.findall(r"scm:git:([^<]*)", pom.read_text())),
        *(it["repository"] for it in crates["packages"] if it["publish"] != []),
    ]
    assert found == [address] * 6
    assert "${" not in pom.read_text()


def test_go_get_finds_the_tag(tmp_path):
    repository, application = tmp_path / "repository", tmp_path / "application"
    run(*copy_with(ADDRESS, repository), "go-tag", **AUTHOR)
    path = ADDRESS.removeprefix("https://") + "/go"
    application.mkdir()
    source = (ROOT / "bindings-go/examples/route/main.go").read_text()
    (application / "main.go").write_text(source.replace('"shardwise"', f'"{path}"'))
    # Git finds the address in the folder above, and may use no other transport.
    environment = {
        "GIT_ALLOW_PROTOCOL": "file",
        "GIT_CONFIG_COUNT": 1,
        "GIT_CONFIG_KEY_0": f"url.{repository.as_uri()}.insteadOf",
        "GIT_CONFIG_VALUE_0": ADDRESS,
        "GOPROXY": "direct",
        "GOPRIVATE": "*",
        "GOMODCACHE": tmp_path / "modules",
        "GOFLAGS": "-modcacherw",
        "CGO_ENABLED": 0,
    }
    for command in [["mod", "init", "example"], ["get", path], unoptimised_go_build(path)]:
        run("go", *command, cwd=application, **environment)
    assert run(application / "route", stdin="user:123\n") == "user:123\t928\n"
    assert (ALL / "go/go.mod").read_text().startswith("module shardwise\n")
