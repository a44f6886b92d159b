import stethos

result = stethos.lung("lung.wav", "breath.wav", heart="removed.wav")
print(result.removed_db, len(result.samples), len(result.heart))
stethos.lung("lung.wav", method="paper", breath_hold=(0.0, 2.0), warp=True)
