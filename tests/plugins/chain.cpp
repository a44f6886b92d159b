// A filter as a C++ programmer writes one, which uses much of the standard library.
#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstdint>
#include <cstdio>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <numeric>
#include <string>
#include <vector>

namespace dsp {
struct Node {
    virtual ~Node() = default;
    virtual float tick(float x) = 0;
};
template <typename T, int Order> class Butterworth : public Node {
  public:
    Butterworth(T hz, T fs) {
        for (int k = 0; k < Order / 2; k++) {
            const T w = 2 * M_PI * hz / fs,
                    q = 1 / (2 * std::cos(M_PI * (2 * k + 1) / (2 * Order)));
            const T alpha = std::sin(w) / (2 * q), c = std::cos(w), a0 = 1 + alpha;
            s_[k] = {(1 - c) / 2 / a0, (1 - c) / a0, -2 * c / a0, (1 - alpha) / a0, 0, 0};
        }
    }
    float tick(float x) override {
        for (auto &s : s_) {
            const T y = s.b0 * x + s.z1;
            s.z1 = s.b1 * x - s.a1 * y + s.z2;
            s.z2 = s.b0 * x - s.a2 * y;
            x = y;
        }
        return x;
    }

  private:
    struct S {
        T b0, b1, a1, a2, z1, z2;
    };
    std::array<S, Order / 2> s_;
};
struct Clip : Node {
    float tick(float x) override {
        return 0.9 * std::tanh(x);
    }
};
class Chain {
  public:
    Chain() : name_("a heart filter with a long name") {
        nodes_.emplace_back(new Butterworth<float, 4>(400, 16000));
        nodes_.push_back(std::make_unique<Clip>());
        gains_["out"] = 1.5f;
        std::printf("%s: %d nodes\n", name_.c_str(), (int)nodes_.size());
    }
    std::vector<float> run(const float *in, size_t n) {
        std::vector<float> y(in, in + n);
        for (auto &node : nodes_) {
            std::transform(y.begin(), y.end(), y.begin(), [&](float x) { return node->tick(x); });
        }
        return y;
    }
    std::function<float(float)> post = [](float x) {
        return std::abs(std::complex<float>(x, 0)) * (x < 0 ? -1 : 1);
    };

  private:
    std::string name_;
    std::map<std::string, float> gains_;
    std::vector<std::unique_ptr<Node>> nodes_;
};
static Chain chain;
static std::shared_ptr<std::deque<float>> peaks = std::make_shared<std::deque<float>>();

void process(const float *in, float *out, std::size_t n) {
    auto y = chain.run(in, n);
    for (size_t i = 0; i < n; i++) {
        out[i] = chain.post(y.at(i));
    }
    std::sort(y.begin(), y.end());
    peaks->push_back(y.back());
    if (peaks->size() > 50) {
        peaks->pop_front();
    }
}
} // namespace dsp
