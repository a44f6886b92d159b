stethos analyze heart.wav --report heart.html   # noise, S1 and S2, heart rate, murmur
stethos denoise heart.wav clean.wav
stethos profile heart.wav --board nrf52832      # cycles, flash and RAM against the budget
stethos export firmware                         # C for your own build
