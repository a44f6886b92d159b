stethos new smooth
stethos ranges heart.wav --plugin smooth
stethos verify heart.wav --plugin smooth
