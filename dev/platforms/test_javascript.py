"""The npm tarball's WebAssembly: in Node, in bundles, and in other runtimes."""

import os
import shutil

import pytest

from support import ROOT, attempt, install_tarball, passed_on, run, run_node_suite

HERE = ROOT / "dev/platforms/javascript"
TOOLS = HERE / "node_modules"
ESBUILD = TOOLS / "@esbuild/linux-x64/bin/esbuild"
PORTABLE_ASSERT = f"--alias:node:assert/strict={HERE / 'assert.mjs'}"
ROUTE = 'import { backend, shard } from "shardwise"; console.log(backend, shard("user:123", 1024));'


@pytest.fixture
def application(tmp_path):
    install_tarball(tmp_path)
    (tmp_path / "route.mjs").write_text(ROUTE)
    return tmp_path


def test_the_node_suite_on_webassembly(tmp_path):
    run_node_suite("node", tmp_path, NODE_OPTIONS="--no-addons")


def test_node_falls_back_when_no_addon_fits(application):
    addon = application / "node_modules/shardwise/native/shardwise.linux-x64-gnu.node"
    assert run("node", "route.mjs", cwd=application) == "native 928\n"
    shutil.copy(addon.with_name("shardwise.linux-arm64-gnu.node"), addon)
    assert run("node", "route.mjs", cwd=application) == "wasm 928\n"
    addon.unlink()
    assert run("node", "route.mjs", cwd=application) == "wasm 928\n"
    named = attempt("node", "route.mjs", cwd=application, SHARDWISE_NODE_LIBRARY=addon)
    assert named.returncode == 1 and f"{addon}, which does not exist" in named.stderr


def test_both_back_ends_make_the_same_large_table(application):
    """Indexes have 32 bits in WebAssembly, and the vectors' tables are small."""
    (application / "table.mjs").write_text("""
        import { Router } from "shardwise";
        const node = (_, n) => ({ name: `n${n}`, zone: `z${n % 7}`, weight: 1 + (n % 3) });
        const nodes = Array.from({ length: 10_000 }, node);
        const first = new Router({ shards: 2 ** 20 }).rebalance(nodes.slice(9), { replicas: 3 });
        console.log(first.fingerprint, first.rebalance(nodes.slice(0, -9)).fingerprint);
    """)
    native = run("node", "table.mjs", cwd=application)
    assert run("node", "--no-addons", "table.mjs", cwd=application) == native


def webpack(target):
    settings = f'{{ mode: "production", target: "{target}", entry: "./route.mjs" }}'
    check = "(error, stats) => assert.ok(!error && !stats.hasErrors(), stats?.toString())"
    return ["node", "--eval", f'require("{TOOLS}/webpack")({settings}, {check})']


BUNDLERS = {
    "esbuild": ([ESBUILD, "route.mjs", "--bundle", "--outfile=out.js"], "out.js"),
    "esbuild-node": (
        [ESBUILD, "route.mjs", "--bundle", "--platform=node", "--outfile=out.cjs"],
        "out.cjs",
    ),
    "esbuild-node-esm": (
        [ESBUILD, "route.mjs", "--bundle", "--platform=node", "--format=esm", "--outfile=out.mjs"],
        "out.mjs",
    ),
    "webpack": (webpack("web"), "dist/main.js"),
    "webpack-node": (webpack("node"), "dist/main.js"),
}


@pytest.mark.parametrize("bundler", BUNDLERS)
def test_a_bundle_runs_with_node_modules_gone(bundler, application):
    command, bundle = BUNDLERS[bundler]
    run(*command, cwd=application)
    addon = application / "addon.node"
    (application / "node_modules/shardwise/native/shardwise.linux-x64-gnu.node").rename(addon)
    shutil.rmtree(application / "node_modules")
    assert run("node", bundle, cwd=application) == "wasm 928\n"
    if "node" in bundler:
        assert run("node", bundle, cwd=application, SHARDWISE_NODE_LIBRARY=addon) == "native 928\n"


def test_the_files_that_a_tracer_finds_are_enough(application, tmp_path_factory):
    """Next.js copies only those into a standalone build, and this is its tracer."""
    trace = f'require("{TOOLS}/@vercel/nft").nodeFileTrace(["route.mjs"])'
    list_files = '.then(({ fileList }) => console.log([...fileList].join("\\n")))'
    copy = tmp_path_factory.mktemp("traced")
    for name in run("node", "--eval", trace + list_files, cwd=application).splitlines():
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(application / name, copy / name)
    assert run("node", "route.mjs", cwd=copy) == "native 928\n"
    assert run("node", "--no-addons", "route.mjs", cwd=copy) == "wasm 928\n"


def test_the_vectors_in_chromium(application):
    (application / "page.mjs").write_text(
        'import { report } from "./vectors.mjs"; document.body.textContent = report();'
    )
    (application / "page.html").write_text(
        '<meta charset="utf-8"><body><script src="page.js"></script>'
    )
    run(ESBUILD, "page.mjs", "--bundle", PORTABLE_ASSERT, "--outfile=page.js", cwd=application)
    offline = ["quic", "background-networking", "component-update", "sync", "gpu"]
    page = run(
        *["chromium", "--headless", "--no-first-run", *(f"--disable-{name}" for name in offline)],
        *(["--no-sandbox"] if os.geteuid() == 0 else []),
        *[f"--user-data-dir={application / 'profile'}", "--dump-dom"],
        (application / "page.html").as_uri(),
    )
    assert passed_on("wasm") in page


def test_the_vectors_in_workerd(application):
    (application / "worker.mjs").write_text(
        'import { report } from "./vectors.mjs";'
        "export default { test: () => console.log(report()) };"
    )
    # As Wrangler bundles.
    settings = [
        "--conditions=workerd,worker,browser",
        "--loader:.wasm=copy",
        "--asset-names=[name]",
    ]
    bundle = [ESBUILD, "worker.mjs", "--bundle", "--format=esm", "--outfile=worker.js"]
    run(*bundle, *settings, PORTABLE_ASSERT, cwd=application)
    shutil.copy(HERE / "worker.capnp", application)
    workerd = TOOLS / "@cloudflare/workerd-linux-64/bin/workerd"
    result = attempt(workerd, "test", "worker.capnp", cwd=application)
    assert result.returncode == 0 and passed_on("wasm") in result.stdout + result.stderr, result


@pytest.mark.parametrize(("flags", "backend"), [([], "native"), (["--no-addons"], "wasm")])
def test_the_vectors_in_bun(flags, backend, application):
    bun = TOOLS / "@oven/bun-linux-x64/bin/bun"
    printed = run(bun, "--no-install", *flags, "main.mjs", cwd=application, DO_NOT_TRACK=1)
    assert printed.strip() == passed_on(backend)


def test_the_vectors_in_deno(application):
    deno = [TOOLS / "@deno/linux-x64-glibc/deno", "run", "--no-prompt", "--allow-read"]
    printed = run(*deno, "main.mjs", cwd=application, DENO_NO_UPDATE_CHECK=1)
    assert printed.strip() == passed_on("wasm")


def in_a_test(application, imports):
    """Test runners take neither our runner's modules nor JSON as they are, so those are bundled."""
    (application / "entry.mjs").write_text(
        f'{imports} import {{ report }} from "./vectors.mjs";'
        'test("the vectors", () => { console.log(report()); }, 600_000);'
    )
    (application / "vectors.mjs").write_text(
        (HERE / "vectors.mjs").read_text().replace("./node_modules/", "../node_modules/")
    )
    external = ["shardwise", "vitest", "../node_modules/*"]
    return [
        ESBUILD,
        "entry.mjs",
        "--bundle",
        PORTABLE_ASSERT,
        *(f"--external:{it}" for it in external),
    ]


@pytest.mark.parametrize(
    ("environment", "without", "backend"),
    [("node", "", "native"), ("jsdom", "", "wasm"), ("jsdom", "shardwise.wasm.cjs", "native")],
    ids=["node", "jsdom", "jsdom, built from a clone"],
)
def test_the_vectors_in_jest(environment, without, backend, application):
    if without:
        (application / "node_modules/shardwise/native" / without).unlink()
    run(*in_a_test(application, ""), "--format=cjs", "--outfile=own/a.test.js", cwd=application)
    jest = [TOOLS / ".bin/jest", "--roots=own", f"--env={environment}"]
    assert passed_on(backend) in run(*jest, cwd=application)


@pytest.mark.parametrize("environment", ["node", "jsdom"])
def test_the_vectors_in_vitest(environment, application):
    for name in ["vitest", "jsdom"]:
        (application / "node_modules" / name).symlink_to(TOOLS / name)
    bundle = in_a_test(application, 'import { test } from "vitest";')
    run(*bundle, "--format=esm", "--outfile=own/a.test.mjs", cwd=application)
    vitest = [TOOLS / ".bin/vitest", "run", "--dir=own", f"--environment={environment}"]
    assert passed_on("native") in run(*vitest, "--disable-console-intercept", cwd=application)
