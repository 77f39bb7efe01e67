import java.io.*;
import java.nio.file.*;
import java.util.*;
import java.util.zip.*;

/** Writes the file "data" through each class of java.util.zip, or reads those files back and compares them. */
public class Zips {
    static final int LEVELS = 10;
    static byte[] data;

    public static void main(String[] args) throws Exception {
        data = Files.readAllBytes(Path.of("data"));
        if (args[0].equals("write")) write(); else read();
    }

    static byte[] dictionary() {
        return Arrays.copyOf(data, 5000);
    }

    static byte[] entry(int level) {
        return Arrays.copyOf(data, level == 5 ? 0 : data.length >> level);
    }

    static void write() throws IOException {
        try (var zip = new ZipOutputStream(new FileOutputStream("data.zip"))) {
            for (int level = 0; level < LEVELS; level++) {
                zip.setLevel(level);
                zip.putNextEntry(new ZipEntry("level" + level));
                zip.write(entry(level));
            }
        }
        try (var gzip = new GZIPOutputStream(new FileOutputStream("data.gz"), true)) {
            for (int at = 0; at < data.length; at += 9999) {
                gzip.write(data, at, Math.min(9999, data.length - at));
                gzip.flush();
            }
        }
        // The level and the strategy change in mid-stream, through a small buffer.
        var deflater = new Deflater();
        deflater.setDictionary(dictionary());
        try (var stream = new DeflaterOutputStream(new FileOutputStream("data.zz"), deflater, 100)) {
            for (int at = 0, step = 0; at < data.length; at += 30_000, step++) {
                deflater.setLevel(step * 7 % LEVELS);
                deflater.setStrategy(step / 2 % 3);
                stream.write(data, at, Math.min(30_000, data.length - at));
            }
        }
        expect(deflater.getBytesRead() == data.length, "the count of bytes compressed");
    }

    static void read() throws Exception {
        try (var file = new ZipFile("data.zip"); var stream = new ZipInputStream(new FileInputStream("data.zip"))) {
            for (int level = 0; level < LEVELS; level++) {
                var entry = file.getEntry(stream.getNextEntry().getName());
                expect(Arrays.equals(stream.readAllBytes(), entry(level)), "ZipInputStream");
                expect(Arrays.equals(file.getInputStream(entry).readAllBytes(), entry(level)), "ZipFile");
                var crc = new CRC32();
                crc.update(entry(level));
                expect(crc.getValue() == entry.getCrc(), "CRC32");
            }
        }
        expect(Arrays.equals(new GZIPInputStream(new FileInputStream("data.gz")).readAllBytes(), data), "gzip");

        var packed = Files.readAllBytes(Path.of("data.zz"));
        var inflater = new Inflater();
        var found = new byte[data.length];
        inflater.setInput(Arrays.copyOf(packed, packed.length + 11));
        expect(inflater.inflate(found) == 0 && inflater.needsDictionary(), "the request for a dictionary");
        inflater.setDictionary(dictionary());
        expect(inflater.inflate(found) == data.length && Arrays.equals(found, data), "Inflater");
        expect(inflater.finished() && inflater.getRemaining() == 11, "the end of the stream");
    }

    static void expect(boolean holds, String what) {
        if (!holds) throw new AssertionError(what + " is wrong");
    }
}
