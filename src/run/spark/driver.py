"""The Spark side of `spatial spark`.

It answers requests from the `spatial` process that started it, one JSON line each over a Unix socket. It only
wires JVM operators together: no row passes through Python, and the executors run no Python at all.
"""

import base64
import json
import re
import socket
import sys
from collections.abc import Callable, Iterator
from typing import Any

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as sql

Json = dict[str, Any]
# An object in the JVM, reached through Py4J.
Java = Any

CHUNK_BYTES = 3 << 18
PIPE_BUFFER = 1 << 16


class Driver:
    def __init__(self) -> None:
        self.spark = SparkSession.builder.getOrCreate()
        self.jvm: Java = self.spark._jvm
        self.context: Java = self.spark._jsc
        self.hadoop: Java = self.context.hadoopConfiguration()
        self.result = self.spark.range(0).selectExpr("'' AS value")

    def describe(self) -> Json:
        return {"fileSystem": self.hadoop.get("fs.defaultFS"), "cores": self.context.defaultParallelism()}

    def find(self, pattern: str) -> list[Json]:
        """The files that a path or glob names, with folders opened as Spark opens them."""
        path = self.path(pattern)
        system = path.getFileSystem(self.hadoop)

        def files(statuses: Java) -> Iterator[Json]:
            for status in sorted(statuses or [], key=lambda each: str(each.getPath().toString())):
                if not status.isDirectory():
                    yield {"path": status.getPath().toString(), "size": status.getLen()}
                    continue
                yield from files(visible(system.listStatus(status.getPath())))

        def visible(statuses: Java) -> list[Java]:
            return [status for status in statuses or [] if status.getPath().getName()[:1] not in (".", "_")]

        found = [system.getFileStatus(path)] if system.exists(path) else visible(system.globStatus(path))
        if not found:
            raise FileNotFoundError("no such file or directory")
        return list(files(found))

    def read(self, path: str, start: int, length: int) -> str:
        stream = self.path(path).getFileSystem(self.hadoop).open(self.path(path))
        try:
            stream.seek(start)
            return base64.b64encode(stream.readNBytes(length)).decode()
        finally:
            stream.close()

    def ship(self, path: str) -> None:
        self.spark.sparkContext.addFile(path)

    def run(self, sources: list[Json], shuffle: Json | None = None) -> list[str]:
        """Pipes every source through its task. Returns the reports, and keeps the rows for `write` or `rows`."""
        self.result.unpersist()
        piped = [self.pipe(self.lines_of(source), source["command"]) for source in sources]
        lines = self.frame(self.context.union(self.array(self.jvm.org.apache.spark.api.java.JavaRDD, piped)))
        if shuffle:
            # A line starts with its tile, and then says where in the tile it belongs.
            tiles = lines.repartition(shuffle["partitions"], sql.substring_index("value", " ", 1))
            lines = self.frame(self.pipe(self.strings(tiles.sortWithinPartitions("value")), shuffle["command"]))
        self.result = lines
        lines._jdf.persist(self.jvm.org.apache.spark.storage.StorageLevel.DISK_ONLY())
        return [row[0] for row in lines.where(~sql.col("value").startswith("R")).collect()]

    def rows(self) -> Iterator[str]:
        return (row[0] for row in self.pieces().toLocalIterator())

    def write(self, folder: str, extension: str, separator: str) -> None:
        """Replaces the part files in a folder, and nothing else, once all the new ones are written."""
        target = self.path(folder)
        system = target.getFileSystem(self.hadoop)
        staging = self.path(f"{folder}/_spatial-{self.spark.sparkContext.applicationId}")
        try:
            text = self.pieces().select(sql.unbase64("value").cast("string"))
            text.write.option("lineSep", separator).text(staging.toString())
            system.delete(self.path(f"{folder}/_SUCCESS"), False)
            for old in self.parts(system, target):
                system.delete(old, False)
            for number, part in enumerate(self.parts(system, staging)):
                if not system.rename(part, self.path(f"{folder}/part-{number:05}.{extension}")):
                    raise OSError(f"could not move {part.getName()} into place")
            system.create(self.path(f"{folder}/_SUCCESS")).close()
        finally:
            system.delete(staging, True)

    def parts(self, system: Java, folder: Java) -> list[Java]:
        paths = [status.getPath() for status in system.listStatus(folder) if status.isFile()]
        numbered = [(re.match(r"part-(\d+)", path.getName()), path) for path in paths]
        return [path for _, path in sorted(((int(m[1]), path) for m, path in numbered if m), key=lambda pair: pair[0])]

    def pieces(self) -> DataFrame:
        return self.result.where(sql.col("value").startswith("R")).select(sql.expr("substring(value, 2) AS value"))

    def lines_of(self, source: Json) -> Java:
        if source["kind"] == "ranges":
            return self.context.parallelize(source["tasks"], len(source["tasks"]))
        literal = re.sub(r"([*?\[\]{}\\])", r"\\\1", source["path"])
        if source["kind"] == "bytes":
            starts = f"explode(sequence(1, greatest(CAST(length AS INT), 1), {CHUNK_BYTES})) AS start"
            chunks = self.spark.read.format("binaryFile").load(literal).selectExpr("content", starts)
            return self.strings(chunks.selectExpr(f"base64(substring(content, start, {CHUNK_BYTES}))"))
        hadoop = self.jvm.org.apache.hadoop
        job = hadoop.mapred.JobConf(self.hadoop)
        job.set("textinputformat.record.delimiter", "\n")
        hadoop.mapred.FileInputFormat.setInputPaths(job, self.array(hadoop.fs.Path, [self.path(literal)]))
        classes = (hadoop.mapred.TextInputFormat, hadoop.io.LongWritable, hadoop.io.Text)
        return self.context.hadoopRDD(job, *(each._java_lang_class for each in classes), source["splits"])

    def pipe(self, lines: Java, command: list[str]) -> Java:
        return lines.pipe(command, {}, False, PIPE_BUFFER, "UTF-8")

    def frame(self, lines: Java) -> DataFrame:
        """A task that met bad data says so in a line that starts with F, which ends the job."""
        encoder = self.jvm.org.apache.spark.sql.Encoders.STRING()
        frame = DataFrame(self.spark._jsparkSession.createDataset(lines.rdd(), encoder).toDF(), self.spark)
        fail = sql.raise_error(sql.concat(sql.lit("spatial:"), "value"))
        return frame.select(sql.when(sql.col("value").startswith("F"), fail).otherwise(sql.col("value")).alias("value"))

    def strings(self, frame: DataFrame) -> Java:
        return getattr(frame._jdf, "as")(self.jvm.org.apache.spark.sql.Encoders.STRING()).javaRDD()

    def path(self, text: str) -> Java:
        return self.jvm.org.apache.hadoop.fs.Path(text)

    def array(self, kind: Java, items: list[Java]) -> Java:
        gateway: Java = self.spark.sparkContext._gateway
        array = gateway.new_array(kind, len(items))
        for i, item in enumerate(items):
            array[i] = item
        return array


def serve(address: str) -> None:
    driver = Driver()
    with socket.socket(socket.AF_UNIX) as connection:
        connection.connect(address)
        channel = connection.makefile("rw", encoding="utf-8", newline="\n")

        def send(message: Json) -> None:
            channel.write(json.dumps(message) + "\n")
            channel.flush()

        while line := channel.readline():
            request = json.loads(line)
            method: Callable[..., Any] = getattr(driver, request.pop("method"))
            try:
                result = method(**request)
                if isinstance(result, Iterator):
                    for item in result:
                        send({"item": item})
                    result = None
                send({"result": result})
            except Exception as error:
                send({"error": str(error)})
    driver.spark.stop()


if __name__ == "__main__":
    serve(sys.argv[1])
