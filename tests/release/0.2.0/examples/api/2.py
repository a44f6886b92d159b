import stethos

result = stethos.denoise("heart.wav", "clean.wav")
print(result.removed_db, len(result.samples))

averaged = stethos.denoise("heart.wav", method="paper", q=0.01, onsets=[0.3, 1.1, 1.9])
print(averaged.paper.snr_in_db, averaged.paper.snr_out_db)
averaged.write("averaged.flac")
