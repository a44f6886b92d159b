stethos verify heart.wav --stage stft --report verify.html
