"""A Spark driver and two executor processes, on 127.0.0.1 only and with no web UI."""

import os
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pyspark
import pytest
from pyspark.sql import SparkSession

HOST = "127.0.0.1"
SPARK_HOME = Path(pyspark.__file__).parent
ENVIRONMENT = {
    "SPARK_HOME": str(SPARK_HOME),
    "SPARK_LOCAL_IP": HOST,
    "SPARK_LOCAL_HOSTNAME": HOST,
    "PYSPARK_PYTHON": sys.executable,
    # The jobs are short, so optimising Spark's own code costs more than it saves.
    "JAVA_TOOL_OPTIONS": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
}
SETTINGS = {
    "spark.driver.host": HOST,
    "spark.driver.bindAddress": HOST,
    "spark.jars": os.environ["SHARDWISE_JAR"],
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.task.maxFailures": "1",
    "spark.sql.shuffle.partitions": "4",
    "spark.network.timeout": "600s",
}


def compile_cluster_manager(folder):
    source = Path(__file__).with_name("OwnExecutors.java")
    jars = SPARK_HOME / "jars" / "*"
    subprocess.run(["javac", "-proc:none", "-cp", jars, "-d", folder, source], check=True)
    services = folder / "META-INF" / "services"
    services.mkdir(parents=True)
    (services / "org.apache.spark.scheduler.ExternalClusterManager").write_text(source.stem)


def start_executor(session, number, folder, cleanup):
    port = session.conf.get("spark.driver.port")
    command = [
        SPARK_HOME / "bin" / "spark-class",
        "org.apache.spark.executor.CoarseGrainedExecutorBackend",
        *["--driver-url", f"spark://CoarseGrainedScheduler@{HOST}:{port}"],
        *["--bind-address", HOST, "--hostname", HOST, "--cores", "1"],
        *["--executor-id", str(number), "--app-id", session.sparkContext.applicationId],
    ]
    folder.mkdir()
    with open(folder / "log", "w") as log:
        executor = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
    cleanup.callback(executor.wait)
    cleanup.callback(executor.terminate)
    return executor


def wait_until_registered(session, executors):
    deadline = time.monotonic() + 600
    # The driver is listed too.
    while len(session._jsc.sc().statusTracker().getExecutorInfos()) <= len(executors):
        assert all(executor.poll() is None for executor in executors), "an executor has exited"
        assert time.monotonic() < deadline, "the executors did not register"
        time.sleep(0.5)


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    folder = tmp_path_factory.mktemp("spark")
    with pytest.MonkeyPatch.context() as patch, ExitStack() as cleanup:
        for name, value in ENVIRONMENT.items():
            patch.setenv(name, value)
        patch.chdir(folder)
        compile_cluster_manager(folder / "classes")
        settings = SETTINGS | {"spark.driver.extraClassPath": str(folder / "classes")}
        session = (
            SparkSession.builder.master("local-own-executors").config(map=settings).getOrCreate()
        )
        with session:
            executors = [
                start_executor(session, n, folder / f"executor-{n}", cleanup) for n in (1, 2)
            ]
            wait_until_registered(session, executors)
            yield session
