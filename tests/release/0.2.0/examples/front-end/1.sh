stethos analyze heart.wav --json --keep-hum
