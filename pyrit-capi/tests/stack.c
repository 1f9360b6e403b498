/* Every call, on a thread with the stack that the header states. `cargo xtask c-test` runs it. */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <pyrit.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REQUIRE(condition) ((condition) ? (void)0 : fail(#condition))
#define CALL(call) REQUIRE((call) == PYRIT_OK)

/* With `construction` MATRIX, k and r are its columns and rows. */
enum { MATRIX = 99, MOST = 1024 };

/* None of this is on the stack under test. */
static struct job {
    uint32_t construction, field;
    size_t k, r, len;
} job;
static pyrit_options options;
static uint8_t *shards[MOST], elements[256 * 256];
static const uint8_t *const *const inputs = (const uint8_t *const *)shards;
static size_t numbers[MOST], wrong[MOST];
static pyrit_checksums *sums[2];

static void fail(const char *what) {
    printf("%s failed: %s\n", what, pyrit_last_error());
    exit(1);
}

static void apply(pyrit_plan *plan, const uint8_t *const *from, uint8_t *const *to) {
    CALL(pyrit_plan_apply(plan, from, to, job.len));
    for (size_t at = 0; at < 2 && job.k + job.r <= 512; at++)
        CALL(pyrit_plan_apply_with_checksums(plan, from, to, job.len, sums[at]));
    pyrit_plan_free(plan);
}

static void *multiply(void *unused) {
    pyrit_plan *plan;
    size_t size = job.field == PYRIT_FIELD_BYTES ? 256 : (size_t)1 << job.field;
    for (size_t at = 0; at < sizeof elements; at++) elements[at] = (uint8_t)(at % 251 % size);
    CALL(pyrit_plan_from_matrix(job.r, job.k, elements, &options, &plan));
    apply(plan, inputs, shards + job.k);
    for (size_t at = 0; at < sizeof elements; at++) elements[at] = at % 257 == 0;
    CALL(pyrit_matrix_invert(256, elements, &options, elements));
    return unused;
}

static void use_what_wide_codes_lack(const pyrit_codec *codec) {
    pyrit_encoder *encoder;
    size_t count;
    CALL(pyrit_update(codec, 0, shards[0], shards[1], shards + job.k, job.len));
    CALL(pyrit_encoder_new(codec, shards + job.k, job.len, &encoder));
    for (size_t at = 0; at < job.k; at++) CALL(pyrit_encoder_add(encoder, at, shards[at]));
    CALL(pyrit_encoder_finish(encoder));
    pyrit_encoder_free(encoder);
    shards[5][job.len - 1] ^= 1;
    CALL(pyrit_find_corrupt(codec, inputs, job.len, wrong, MOST, &count));
    CALL(pyrit_correct(codec, shards, job.len, wrong, MOST, &count));
    REQUIRE(count == 1 && wrong[0] == 5);
    CALL(pyrit_encode_with_checksums(codec, inputs, shards + job.k, job.len, sums[0]));
}

static void *code(void *unused) {
    pyrit_codec *codec;
    pyrit_plan *plan;
    bool matches = false;
    CALL(pyrit_codec_new(job.k, job.r, &options, &codec));
    CALL(pyrit_encode(codec, inputs, shards + job.k, job.len));
    if (job.k + job.r <= 256) use_what_wide_codes_lack(codec);
    for (size_t lost = 1; lost <= job.r; lost += job.r - 1) {
        memset(shards[0], 0, job.len);
        CALL(pyrit_plan_new(codec, numbers + lost, job.k, numbers, lost, &plan));
        apply(plan, inputs + lost, shards);
    }
    CALL(pyrit_verify(codec, inputs, inputs + job.k, job.len, &matches));
    REQUIRE(matches);
    pyrit_codec_free(codec);
    return unused;
}

static void run(void) {
    size_t size = (job.construction == PYRIT_CONSTRUCTION_FOURIER ? 100 : 64) * 1024;
    size_t least = (size_t)sysconf(_SC_THREAD_STACK_MIN);
    pthread_attr_t attributes;
    pthread_t thread;
    for (size_t at = 0; at < job.k + job.r; at++) {
        REQUIRE(shards[numbers[at] = at] = malloc(job.len));
        memset(shards[at], (int)(at * at + 1), job.len);
    }
    options.construction = job.construction == MATRIX ? PYRIT_DEFAULT : job.construction;
    options.field = job.field;
    /* After an overflow, the last line names the case. */
    printf("construction %u, field %u, backend %u, %zu+%zu, %zu bytes\n", job.construction, job.field,
           options.backend, job.k, job.r, job.len);
    fflush(stdout);
    REQUIRE(pthread_attr_init(&attributes) == 0);
    REQUIRE(pthread_attr_setstacksize(&attributes, size > least ? size : least) == 0);
    REQUIRE(pthread_create(&thread, &attributes, job.construction == MATRIX ? multiply : code, NULL) == 0);
    REQUIRE(pthread_join(thread, NULL) == 0 && pthread_attr_destroy(&attributes) == 0);
    for (size_t at = 0; at < job.k + job.r; at++) free(shards[at]);
}

int main(void) {
    static const struct job jobs[] = {
        {PYRIT_DEFAULT, 0, 10, 4, 1 << 20},
        {PYRIT_DEFAULT, 0, 40, 20, 1 << 20},
        {PYRIT_DEFAULT, 0, 80, 20, 65536 + 77},
        {PYRIT_DEFAULT, 0, 128, 128, 16384 + 77},
        {PYRIT_CONSTRUCTION_FOURIER, 0, 128, 128, 16384},
        {PYRIT_CONSTRUCTION_VANDERMONDE, 0, 40, 20, 65536},
        {PYRIT_CONSTRUCTION_VANDERMONDE, 0, 128, 128, 4096 + 77},
        {PYRIT_CONSTRUCTION_ISAL_CAUCHY, 0, 80, 20, 16384},
        {PYRIT_CONSTRUCTION_ISAL_VANDERMONDE, 0, 21, 4, 16384},
        {PYRIT_CONSTRUCTION_REED_SOLOMON_SIMD, 0, 334, 666, 4096 + 6},
        {PYRIT_CONSTRUCTION_LEOPARD16, 0, 667, 333, 4096 + 6},
        {MATRIX, PYRIT_FIELD_BYTES, 256, 256, 4800},
        {MATRIX, PYRIT_FIELD_GF64, 256, 256, 4800},
        {MATRIX, PYRIT_FIELD_GF256, 256, 256, 4800},
    };
    CALL(pyrit_checksums_new(PYRIT_CRC_32C, 0, &sums[0]));
    CALL(pyrit_checksums_new(PYRIT_CRC_64_NVME, 512, &sums[1]));
    for (uint32_t backend = PYRIT_BACKEND_PORTABLE; backend <= PYRIT_BACKEND_NEON; backend++) {
        pyrit_codec *codec;
        options = (pyrit_options){.backend = backend};
        if (pyrit_codec_new(1, 1, &options, &codec) == PYRIT_ERROR_BACKEND) continue;
        pyrit_codec_free(codec);
        for (size_t at = 0; at < sizeof jobs / sizeof *jobs; at++) {
            job = jobs[at];
            /* The portable kernels are slow. */
            if (backend == PYRIT_BACKEND_PORTABLE && job.len > 16384) job.len = 16384;
            run();
        }
    }
    puts("every call fits its stack");
    return 0;
}
