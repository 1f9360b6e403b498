/* Reproduces the golden vectors, and so shows that a build gives the bytes of every other.
 *
 *     cc golden.c $(pkg-config --cflags --libs pyrit) -o golden
 *     ./golden $(find pyrit-core/tests -name '*.txt')
 */
#include <inttypes.h>
#include <pyrit.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Each shard is an allocation of its own, so that a sanitizer sees any step outside one. */
static bool holds(const char *kind, const pyrit_options *options, size_t k, size_t r, size_t len,
                  const char *expected) {
    static uint8_t *shards[65536];
    uint32_t state = 1;
    pyrit_codec *codec;
    if (pyrit_codec_new(k, r, options, &codec) != PYRIT_OK) return false;
    for (size_t index = 0; index < k + r; index++) {
        shards[index] = malloc(len);
        for (size_t at = 0; shards[index] && index < k && at < len; at++) {
            state = state * 1664525u + 1013904223u;
            shards[index][at] = (uint8_t)(state >> 24);
        }
    }
    bool is_right = pyrit_encode(codec, (const uint8_t *const *)shards, shards + k, len) == PYRIT_OK;

    uint64_t digest = UINT64_C(0xcbf29ce484222325);
    char text[17];
    for (size_t at = 0; is_right && at < r * len; at++) {
        uint8_t byte = shards[k + at / len][at % len];
        digest = (digest ^ byte) * UINT64_C(0x100000001b3);
        snprintf(text, sizeof text, "%02x", byte);
        if (strcmp(kind, "bytes") == 0) is_right = strncmp(text, expected + 2 * at, 2) == 0;
    }
    snprintf(text, sizeof text, "%016" PRIx64, digest);
    for (size_t index = 0; index < k + r; index++) free(shards[index]);
    pyrit_codec_free(codec);
    return is_right && (strcmp(kind, "bytes") == 0 || strcmp(text, expected) == 0);
}

static int check_file(const char *path) {
    FILE *file = fopen(path, "r");
    if (!file) {
        perror(path);
        return 1;
    }
    char line[4096], kind[16], field[16], code[16], expected[4000];
    size_t k, r, len, passed = 0, failed = 0;
    while (fgets(line, sizeof line, file)) {
        /* The lines of the wide codes name no field. */
        if (sscanf(line, "%15s %15s %zu %zu %zu %3999s", kind, code, &k, &r, &len, expected) == 6)
            field[0] = 0;
        else if (sscanf(line, "%15s %15s %15s %zu %zu %zu %3999s", kind, field, code, &k, &r, &len,
                        expected) != 7)
            continue;
        pyrit_options options = {0};
        options.field = strcmp(field, "Gf16") == 0    ? PYRIT_FIELD_GF16
                        : strcmp(field, "Gf64") == 0  ? PYRIT_FIELD_GF64
                        : strcmp(field, "Gf256") == 0 ? PYRIT_FIELD_GF256
                        : strcmp(field, "Bytes") == 0 ? PYRIT_FIELD_BYTES
                                                      : PYRIT_DEFAULT;
        if (strcmp(code, "Embedding") == 0) options.transform = PYRIT_TRANSFORM_EMBEDDING;
        if (strcmp(code, "Parity") == 0) options.transform = PYRIT_TRANSFORM_PARITY;
        if (strcmp(code, "Fourier") == 0) options.construction = PYRIT_CONSTRUCTION_FOURIER;
        if (strcmp(code, "Vandermonde") == 0) options.construction = PYRIT_CONSTRUCTION_VANDERMONDE;
        if (strcmp(code, "IsalCauchy") == 0) options.construction = PYRIT_CONSTRUCTION_ISAL_CAUCHY;
        if (strcmp(code, "Zfec") == 0) options.construction = PYRIT_CONSTRUCTION_ZFEC;
        if (strcmp(code, "IsalVandermonde") == 0)
            options.construction = PYRIT_CONSTRUCTION_ISAL_VANDERMONDE;
        if (strcmp(code, "Jerasure") == 0) options.construction = PYRIT_CONSTRUCTION_JERASURE;
        if (strcmp(code, "ReedSolomonSimd") == 0)
            options.construction = PYRIT_CONSTRUCTION_REED_SOLOMON_SIMD;
        if (strcmp(code, "Leopard16") == 0) options.construction = PYRIT_CONSTRUCTION_LEOPARD16;
        if (strcmp(code, "Jam") == 0) options.construction = PYRIT_CONSTRUCTION_JAM;
        if (strcmp(code, "Leopard8") == 0) options.construction = PYRIT_CONSTRUCTION_LEOPARD8;
        if (holds(kind, &options, k, r, len, expected)) {
            passed++;
        } else {
            failed++;
            fprintf(stderr, "wrong: %s%s\n", line, pyrit_last_error());
        }
    }
    fclose(file);
    printf("%s: %zu vectors hold, %zu do not\n", path, passed, failed);
    return failed > 0 || passed == 0;
}

int main(int argc, char **argv) {
    int status = argc < 2;
    if (argc < 2) fprintf(stderr, "usage: golden VECTORS...\n");
    for (int at = 1; at < argc; at++) status |= check_file(argv[at]);
    return status;
}
