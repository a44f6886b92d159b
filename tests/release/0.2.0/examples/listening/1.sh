stethos listen heart.wav bell.wav --mode bell --volume 12
stethos listen heart.wav quiet.wav --denoise --ceiling -12 --json
