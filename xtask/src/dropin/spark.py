"""Writes and reads gzip files on a Spark cluster on loopback whose executors get the library in the folder argv[1]."""

import gzip
import os
import sys
from pathlib import Path

import pyspark
from pyspark.sql import SparkSession

ROWS = 400_000


def executor_zlibs(_):
    """The process of the executor that runs this task, and each zlib that it has mapped."""
    process = Path("/proc", str(os.getppid()))
    while b"CoarseGrainedExecutorBackend" not in (process / "cmdline").read_bytes():
        process = Path("/proc", (process / "stat").read_text().rpartition(")")[2].split()[1])
    maps = (process / "maps").read_text().splitlines()
    return [(process.name, line.split(None, 5)[-1]) for line in maps if "/libz.so" in line]


library = Path(sys.argv[1]).resolve()
home = Path(pyspark.__file__).parent
scala = next(home.glob("jars/spark-core_*")).name.split("_")[1].split("-")[0]
os.environ.update(
    SPARK_HOME=str(home), SPARK_SCALA_VERSION=scala, SPARK_LOCAL_IP="127.0.0.1", SPARK_LOCAL_HOSTNAME="127.0.0.1"
)
spark = (
    SparkSession.builder.master("local-cluster[2,1,1024]")
    .config("spark.executor.extraLibraryPath", str(library))
    .config("spark.driver.host", "127.0.0.1")
    .config("spark.driver.bindAddress", "127.0.0.1")
    .config("spark.ui.enabled", "false")
    .config("spark.master.rest.enabled", "false")
    .config("spark.local.dir", os.path.abspath("scratch"))
    .config("spark.scheduler.minRegisteredResourcesRatio", "1")
    .getOrCreate()
)
try:
    mapped = set(spark.sparkContext.parallelize(range(8), 8).flatMap(executor_zlibs).collect())
    assert mapped and {path for _, path in mapped} == {str(library / "libz.so.1")}, f"the executors have {mapped}"

    expected = sorted(f"row {number} of {number * number % 1000}" for number in range(ROWS))
    rows = spark.range(ROWS, numPartitions=4).selectExpr("concat('row ', id, ' of ', id * id % 1000)")
    rows.write.option("compression", "gzip").text(os.path.abspath("written"))
    parts = list(Path("written").glob("*.gz"))
    assert sorted(line for part in parts for line in gzip.open(part, "rt").read().splitlines()) == expected

    Path("stock.gz").write_bytes(gzip.compress("\n".join(expected).encode()))
    for source in ["written", "stock.gz"]:
        assert sorted(row.value for row in spark.read.text(os.path.abspath(source)).collect()) == expected
    print(f"Spark {spark.version}: {len(mapped)} executors on {library}/libz.so.1 wrote and read {len(parts)} gzip files")
finally:
    spark.stop()
