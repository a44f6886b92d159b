cat > my.c <<'EOF'
#include <math.h>
#include <stddef.h>
#include <stdint.h>

void f(const int16_t *in, int16_t *out, size_t n) {
    static float power;
    for (size_t i = 0; i < n; i++) {
        power += 0.01f * ((float)in[i] * in[i] - power);
        out[i] = (int16_t)sqrtf(power);
    }
}
EOF
stethos profile heart.wav --c my.c --entry f --out level.wav
