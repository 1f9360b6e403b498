/* Encodes 4+2 shards, loses two, and gets them back.
 *
 *     cc rebuild.c $(pkg-config --cflags --libs pyrit) -o rebuild
 */
#include <pyrit.h>
#include <stdio.h>
#include <stdlib.h>

enum { K = 4, R = 2, LEN = 8 };

static void check(pyrit_status status) {
    if (status != PYRIT_OK) {
        fprintf(stderr, "pyrit: %s\n", pyrit_last_error());
        exit(1);
    }
}

int main(void) {
    uint8_t shards[K + R][LEN] = {"any", "four", "will", "do"};
    const uint8_t *data[K] = {shards[0], shards[1], shards[2], shards[3]};
    uint8_t *parity[R] = {shards[4], shards[5]};
    pyrit_codec *codec;
    check(pyrit_codec_new(K, R, NULL, &codec));
    check(pyrit_encode(codec, data, parity, LEN));

    const size_t present[] = {5, 4, 3, 0}, wanted[] = {1, 2};
    pyrit_plan *plan;
    check(pyrit_plan_new(codec, present, 4, wanted, 2, &plan));
    size_t count;
    const size_t *sources = pyrit_plan_sources(plan, &count);
    const uint8_t *inputs[K];
    for (size_t at = 0; at < count; at++) inputs[at] = shards[sources[at]];
    uint8_t rebuilt[2][LEN], *outputs[] = {rebuilt[0], rebuilt[1]};
    check(pyrit_plan_apply(plan, inputs, outputs, LEN));

    printf("rebuilt \"%s\" and \"%s\" with Pyrit %s on %s\n", (char *)rebuilt[0], (char *)rebuilt[1],
           pyrit_version(), pyrit_codec_backend_name(codec));
    pyrit_plan_free(plan);
    pyrit_codec_free(codec);
    return 0;
}
