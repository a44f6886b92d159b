stethos analyze heart.wav --report heart.html
stethos analyze . --out states --json --jobs 2
