{ echo "Boot OK"; echo "micros;adc"; od -An -v -j44 -td2 -w2 heart.wav |
    awk '{ printf "%d;%d\n", 250 * NR, $1 / 16 + 2048 }'; } > serial.log
stethos analyze serial.log
