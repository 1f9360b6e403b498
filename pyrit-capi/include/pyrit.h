/*
 * Pyrit: erasure coding. k data shards get r parity shards, and any k give everything back.
 *
 * Shards are numbered data first, then parity. Those of one call have one length, `len`, which can
 * be anything, and may lie at any address. They can be cut only at multiples of
 * pyrit_codec_block_len(), and both ends of a channel must pad them to the same length.
 *
 * Errors: a call that does not return PYRIT_OK has written to no shard, and pyrit_last_error() says
 * why. Null pointers, bad counts and outputs that overlap another buffer are such errors. A list may
 * be NULL if it is empty, and a shard if `len` is 0. Other pointers must be valid for the stated size.
 *
 * Threads: any handle may be used by several threads at once, until it is freed.
 *
 * Memory: pyrit_encode, pyrit_verify, pyrit_update, pyrit_encoder_add and pyrit_plan_apply allocate
 * nothing. In a wide code, the first of them may allocate scratch that later ones use again. The
 * others abort the process if a small allocation fails.
 *
 * Stack: in a release build, every call fits a thread of 64 KiB, or with PYRIT_CONSTRUCTION_FOURIER
 * one of 100 KiB. That leaves about 2 KiB for your own frames and thread-local variables.
 */

#ifndef PYRIT_H
#define PYRIT_H

/* Written by `cargo xtask c-header`. Do not edit. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/**
 * Castagnoli's, as in iSCSI, HDFS and Ceph. That of "123456789" is 0xe3069283.
 */
#define PYRIT_CRC_32C 1

/**
 * That of zlib and Ethernet. That of "123456789" is 0xcbf43926.
 */
#define PYRIT_CRC_32 2

/**
 * That of NVMe and S3. That of "123456789" is 0xae8b14860a799888.
 */
#define PYRIT_CRC_64_NVME 3

/**
 * The smallest field that holds the shape, its usual transform, the fastest backend, or the
 * Cauchy construction.
 */
#define PYRIT_DEFAULT 0

/**
 * Up to 16 shards, in blocks of 256 bytes.
 */
#define PYRIT_FIELD_GF16 4

/**
 * Up to 64 shards, in blocks of 384 bytes.
 */
#define PYRIT_FIELD_GF64 6

/**
 * Up to 256 shards, in blocks of 512 bytes.
 */
#define PYRIT_FIELD_GF256 8

/**
 * The field of the bytewise constructions, modulo x^8+x^4+x^3+x^2+1. It has no blocks.
 */
#define PYRIT_FIELD_BYTES 1

/**
 * The default if k >= r.
 */
#define PYRIT_TRANSFORM_EMBEDDING 1

/**
 * The default if k < r.
 */
#define PYRIT_TRANSFORM_PARITY 2

/**
 * The default: the sparsest matrix for storage shapes.
 */
#define PYRIT_CONSTRUCTION_CAUCHY 1

/**
 * An FFT in the ring, slower than Vandermonde. Parity shard 0 is not the XOR of the data, parity cannot be added
 * later, and the transform is the embedding.
 */
#define PYRIT_CONSTRUCTION_FOURIER 2

/**
 * Bytewise, with the bytes of klauspost/reedsolomon's default. The bytewise constructions take only
 * PYRIT_FIELD_BYTES and no parity transform, and their shards can be cut and padded anywhere.
 */
#define PYRIT_CONSTRUCTION_VANDERMONDE 3

/**
 * Bytewise, with the bytes of ISA-L's gf_gen_cauchy1_matrix.
 */
#define PYRIT_CONSTRUCTION_ISAL_CAUCHY 4

/**
 * Bytewise, with the bytes of zfec.
 */
#define PYRIT_CONSTRUCTION_ZFEC 5

/**
 * Bytewise, with the bytes of ISA-L's gf_gen_rs_matrix. It takes only the shapes in which every loss can be
 * rebuilt: k or r at most 3, one of them 4 and the other at most 21, or 5+5.
 */
#define PYRIT_CONSTRUCTION_ISAL_VANDERMONDE 6

/**
 * Bytewise, with the bytes of Jerasure's reed_sol_van at w = 8. The last parity shard changes with r, so
 * parity cannot be added later, and r must be the writer's.
 */
#define PYRIT_CONSTRUCTION_JERASURE 7

/**
 * A wide code, with the bytes of reed-solomon-simd 3 and commonware. Its smaller side, rounded up to a power
 * of two, and its other side may have 65,536 shards together.
 *
 * The four wide codes take no field or transform, and ignore `streaming`. `len` must be even, except in
 * LEOPARD8. They have pyrit_encode, pyrit_verify and plans. To update, to encode shard by shard, to find or
 * correct wrong shards or to take checksums is PYRIT_ERROR_UNSUPPORTED.
 */
#define PYRIT_CONSTRUCTION_REED_SOLOMON_SIMD 8

/**
 * A wide code, with the bytes of Leopard, and of klauspost/reedsolomon with WithLeopardGF16 or above 256
 * shards. It rounds up r.
 */
#define PYRIT_CONSTRUCTION_LEOPARD16 9

/**
 * A wide code, with the bytes of JAM's test vectors. It rounds up k. Each two bytes are coded apart, so many
 * small segments can be laid end to end.
 */
#define PYRIT_CONSTRUCTION_JAM 10

/**
 * A wide code, with the bytes of leopard-codec, and of klauspost/reedsolomon with WithLeopardGF. It rounds
 * up r, and holds 256 shards.
 */
#define PYRIT_CONSTRUCTION_LEOPARD8 11

/**
 * For any CPU.
 */
#define PYRIT_BACKEND_PORTABLE 1

/**
 * SSE2, on x86-64.
 */
#define PYRIT_BACKEND_SSE 2

/**
 * AVX2, on x86-64.
 */
#define PYRIT_BACKEND_AVX2 3

/**
 * AVX-512 F and BW, on x86-64.
 */
#define PYRIT_BACKEND_AVX512 4

/**
 * NEON, on AArch64.
 */
#define PYRIT_BACKEND_NEON 5

/**
 * WebAssembly, in a build with simd128.
 */
#define PYRIT_BACKEND_WASM 6

/**
 * Receives the CRCs of all shards of a call. Each call replaces those of the one before, so give each
 * thread its own. Once it has grown to a call's size, that call allocates nothing.
 */
typedef struct pyrit_checksums pyrit_checksums;

/**
 * An erasure code with k data shards and r parity shards.
 */
typedef struct pyrit_codec pyrit_codec;

/**
 * Parity under construction.
 */
typedef struct pyrit_encoder pyrit_encoder;

/**
 * Computes some shards from others, as often as you like.
 */
typedef struct pyrit_plan pyrit_plan;

/**
 * PYRIT_OK or one of the PYRIT_ERROR values. Later versions may add errors.
 */
typedef int32_t pyrit_status;

/**
 * Start from all zeros, which are the defaults: `pyrit_options options = {0};` in C, and `{}` in C++.
 * Later versions take new settings from `reserved`, so the size never changes.
 */
typedef struct pyrit_options {
  /**
   * A PYRIT_FIELD value. It changes the parity bytes.
   */
  uint32_t field;
  /**
   * A PYRIT_TRANSFORM value. It changes the parity bytes.
   */
  uint32_t transform;
  /**
   * A PYRIT_BACKEND value. It changes only the speed.
   */
  uint32_t backend;
  /**
   * A PYRIT_CONSTRUCTION value. It changes the parity bytes.
   */
  uint32_t construction;
  /**
   * 1 if the shards come from memory and the outputs will not be read next, or else 0. It changes
   * only the speed, and the codec's plans inherit it.
   */
  uint32_t streaming;
  /**
   * Zeros. Anything else is a setting that this version lacks, and is refused.
   */
  uint32_t reserved[11];
} pyrit_options;

/**
 * The call did its work.
 */
#define PYRIT_OK 0

/**
 * A pointer is NULL that may not be.
 */
#define PYRIT_ERROR_NULL 1

/**
 * A count, an index, a length or an option is wrong.
 */
#define PYRIT_ERROR_ARGUMENT 2

/**
 * An output overlaps another buffer of the call.
 */
#define PYRIT_ERROR_OVERLAP 3

/**
 * Fewer than k shards are there.
 */
#define PYRIT_ERROR_TOO_FEW_SHARDS 4

/**
 * The shards disagree, and no r / 2 or fewer wrong ones explain it.
 */
#define PYRIT_ERROR_UNCORRECTABLE 5

/**
 * This CPU cannot run the backend that was asked for.
 */
#define PYRIT_ERROR_BACKEND 6

/**
 * A fault in Pyrit. Unlike the other errors, it may leave the outputs half written.
 */
#define PYRIT_ERROR_INTERNAL 7

/**
 * The codec or plan is of a wide code, and those do not have this call.
 */
#define PYRIT_ERROR_UNSUPPORTED 8

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * `crc` is a PYRIT_CRC value. There is a sum for each `piece_len` bytes of each shard, of which the last may
 * be fewer, or one for the whole shard if `piece_len` is 0. On an error, `*out` becomes NULL.
 */
pyrit_status pyrit_checksums_new(uint32_t crc,
                                 size_t piece_len,
                                 struct pyrit_checksums **out);

/**
 * Frees checksums. It takes NULL.
 */
void pyrit_checksums_free(struct pyrit_checksums *sums);

/**
 * The sums of shard `n` of the last call that succeeded, piece by piece. `n` counts the call's inputs and
 * then its outputs, so after a plan it is not the shard's number. A CRC of 32 bits is in the low half.
 *
 * The list lasts until `sums` is next given to a call that codes, or is freed. `count` may be NULL. Where
 * there are no sums, as for NULL or an `n` beyond the outputs, the list is NULL and empty.
 */
const uint64_t *pyrit_checksums_of(const struct pyrit_checksums *sums,
                                   size_t n,
                                   size_t *count);

/**
 * pyrit_encode, which also leaves in `sums` the CRCs of the data and of the parity.
 */
pyrit_status pyrit_encode_with_checksums(const struct pyrit_codec *codec,
                                         const uint8_t *const *data,
                                         uint8_t *const *parity,
                                         size_t len,
                                         struct pyrit_checksums *sums);

/**
 * pyrit_plan_apply, which also leaves in `sums` the CRCs of the inputs and of the outputs.
 *
 * Compare the inputs' sums with those that you stored. A wrong input gives wrong outputs, and their sums are
 * the true CRCs of those wrong bytes. A CRC is no defence against an attacker.
 */
pyrit_status pyrit_plan_apply_with_checksums(const struct pyrit_plan *plan,
                                             const uint8_t *const *inputs,
                                             uint8_t *const *outputs,
                                             size_t len,
                                             struct pyrit_checksums *sums);

/**
 * Makes a codec. k is at least 1, and k + r at most 256, or 65,536 in a wide code. `options` may be
 * NULL for the defaults. On an error, `*out` becomes NULL.
 */
pyrit_status pyrit_codec_new(size_t k,
                             size_t r,
                             const struct pyrit_options *options,
                             struct pyrit_codec **out);

/**
 * Frees a codec. Its plans and encoders stay valid. It takes NULL.
 */
void pyrit_codec_free(struct pyrit_codec *codec);

/**
 * The bytes in a block: 256, 384 or 512, by the field, or 1 if it is bytewise. In the wide codes it is 64,
 * but 2 in JAM and 1 in LEOPARD8. Shards can be cut at any multiple of this and the pieces coded apart.
 * It is 0 for NULL.
 */
size_t pyrit_codec_block_len(const struct pyrit_codec *codec);

/**
 * "portable", "sse", "avx2", "avx512", "neon" or "wasm". The text lasts for good. It is "" for NULL.
 */
const char *pyrit_codec_backend_name(const struct pyrit_codec *codec);

/**
 * Gives the settings in use, with what the defaults came to. A wide code's field, transform and streaming
 * are 0.
 */
pyrit_status pyrit_codec_options(const struct pyrit_codec *codec,
                                 struct pyrit_options *out);

/**
 * Overwrites the r shards `parity` with the parity of the k shards `data`.
 */
pyrit_status pyrit_encode(const struct pyrit_codec *codec,
                          const uint8_t *const *data,
                          uint8_t *const *parity,
                          size_t len);

/**
 * Sets `*matches` to whether the r shards `parity` are the parity of the k shards `data`. Zeros pass in
 * every construction, and some shards in a wrong order: only the content's own hash tells.
 */
pyrit_status pyrit_verify(const struct pyrit_codec *codec,
                          const uint8_t *const *data,
                          const uint8_t *const *parity,
                          size_t len,
                          bool *matches);

/**
 * Updates the r shards `parity` for the data shard `index` changing from `before` to `after`. The other
 * data shards are not needed.
 */
pyrit_status pyrit_update(const struct pyrit_codec *codec,
                          size_t index,
                          const uint8_t *before,
                          const uint8_t *after,
                          uint8_t *const *parity,
                          size_t len);

/**
 * Finds the shards among all k + r whose bytes are wrong. Their numbers go to `wrong` in ascending order,
 * and how many they are to `*count`. `wrong` has room for `capacity` numbers, which is at least r / 2.
 *
 * Up to r / 2 wrong shards, the answer is exact. Up to r, it is never "none": it is
 * PYRIT_ERROR_UNCORRECTABLE, or, if the damage lies that close to other valid data, the wrong shards.
 */
pyrit_status pyrit_find_corrupt(const struct pyrit_codec *codec,
                                const uint8_t *const *shards,
                                size_t len,
                                size_t *wrong,
                                size_t capacity,
                                size_t *count);

/**
 * Like pyrit_find_corrupt, and also rebuilds those shards where they are.
 */
pyrit_status pyrit_correct(const struct pyrit_codec *codec,
                           uint8_t *const *shards,
                           size_t len,
                           size_t *wrong,
                           size_t capacity,
                           size_t *count);

/**
 * Starts to encode into the r buffers `parity`, which need not be zeroed. They belong to the encoder
 * until pyrit_encoder_finish succeeds or it is freed. On an error, `*out` becomes NULL.
 */
pyrit_status pyrit_encoder_new(const struct pyrit_codec *codec,
                               uint8_t *const *parity,
                               size_t len,
                               struct pyrit_encoder **out);

/**
 * Adds the data shard `index`, which has the encoder's `len` bytes and need not be kept. They may come in
 * any order, once each. After an error you can go on.
 */
pyrit_status pyrit_encoder_add(struct pyrit_encoder *encoder,
                               size_t index,
                               const uint8_t *shard);

/**
 * Confirms that every data shard was added, and so that the parity is complete. Otherwise it is
 * PYRIT_ERROR_TOO_FEW_SHARDS, and you can still add the others.
 */
pyrit_status pyrit_encoder_finish(const struct pyrit_encoder *encoder);

/**
 * Frees an encoder, finished or not. It takes NULL.
 */
void pyrit_encoder_free(struct pyrit_encoder *encoder);

/**
 * Makes a plan with `columns` inputs and `rows` outputs, at most 256 of each. Output j is the sum over i
 * of `elements[j * columns + i]` times input i. On an error, `*out` becomes NULL.
 *
 * `options` may be NULL, and has no construction. Its default field is PYRIT_FIELD_BYTES, which is
 * ISA-L's. In the others, `len` must be a multiple of the field's 4, 6 or 8 bits.
 */
pyrit_status pyrit_plan_from_matrix(size_t rows,
                                    size_t columns,
                                    const uint8_t *elements,
                                    const struct pyrit_options *options,
                                    struct pyrit_plan **out);

/**
 * Overwrites `inverse` with the inverse of the `size` by `size` matrix `elements`, which may be the same
 * buffer. `options` is as above. A singular matrix is PYRIT_ERROR_ARGUMENT.
 */
pyrit_status pyrit_matrix_invert(size_t size,
                                 const uint8_t *elements,
                                 const struct pyrit_options *options,
                                 uint8_t *inverse);

/**
 * Works out how to compute the shards numbered in `wanted`, data or parity, from k of those in
 * `present`. Both may be in any order, but unlike ISA-L the plan takes its inputs in ascending order: see
 * pyrit_plan_sources. The plan outlives its codec. On an error, `*out` becomes NULL.
 */
pyrit_status pyrit_plan_new(const struct pyrit_codec *codec,
                            const size_t *present,
                            size_t present_count,
                            const size_t *wanted,
                            size_t wanted_count,
                            struct pyrit_plan **out);

/**
 * Frees a plan. It takes NULL.
 */
void pyrit_plan_free(struct pyrit_plan *plan);

/**
 * The numbers of the k shards that the plan reads: the lowest of those present, in ascending order. The
 * list lasts as long as the plan. `count` may be NULL. For a NULL plan, the list is NULL and empty.
 */
const size_t *pyrit_plan_sources(const struct pyrit_plan *plan,
                                 size_t *count);

/**
 * Overwrites `outputs`, in the order in which they were wanted, from `inputs`, in the order of
 * pyrit_plan_sources.
 */
pyrit_status pyrit_plan_apply(const struct pyrit_plan *plan,
                              const uint8_t *const *inputs,
                              uint8_t *const *outputs,
                              size_t len);

/**
 * The message of this thread's last error, or "" if it has had none. The text lasts until the
 * thread's next error or its end.
 */
const char *pyrit_last_error(void);

/**
 * The library's version, such as "0.1.0".
 */
const char *pyrit_version(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PYRIT_H */
