#include "stethos/internal/models/linear.h"

static int32_t linear_score(const stethos_linear *linear, size_t row, int64_t sum) {
    const int64_t score = sum >> linear->shifts[row];
    if (score == (int32_t)score) {
        return (int32_t)score;
    }
    return score < 0 ? INT32_MIN : INT32_MAX;
}

int32_t stethos_linear_row(const stethos_linear *linear, size_t row, const int32_t *x) {
    const int32_t *weights = linear->weights + row * linear->width;
    int64_t sum = linear->biases[row];
    for (size_t i = 0; i < linear->width; i++) {
        sum += (int64_t)weights[i] * x[i];
    }
    return linear_score(linear, row, sum);
}

void stethos_linear_scores(const stethos_linear *linear, const int32_t *x, int32_t *scores) {
    STETHOS_ROLLED
    for (size_t row = 0; row < linear->rows; row++) {
        scores[row] = stethos_linear_row(linear, row, x);
    }
}

void stethos_linear_start(const stethos_linear *linear, int64_t *sums) {
    STETHOS_ROLLED
    for (size_t row = 0; row < linear->rows; row++) {
        sums[row] = linear->biases[row];
    }
}

void stethos_linear_add(const stethos_linear *linear, size_t column, int32_t x, int64_t *sums) {
    STETHOS_ROLLED
    for (size_t row = 0; row < linear->rows; row++) {
        sums[row] += (int64_t)linear->weights[row * linear->width + column] * x;
    }
}

void stethos_linear_finish(const stethos_linear *linear, const int64_t *sums, int32_t *scores) {
    STETHOS_ROLLED
    for (size_t row = 0; row < linear->rows; row++) {
        scores[row] = linear_score(linear, row, sums[row]);
    }
}
