stethos denoise heart.wav clean.wav --report clean.html
