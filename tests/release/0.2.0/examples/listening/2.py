import stethos

result = stethos.listen("heart.wav", "diaphragm.wav", mode="diaphragm", volume=20)
print(result.peak_dbfs, result.delay_ms, len(result.samples))
