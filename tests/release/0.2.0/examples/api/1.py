import numpy as np

import stethos

analysis = stethos.analyze("heart.wav")
print(analysis.heart_rate_bpm, analysis.murmur.verdict, analysis.states[:4])

audio = stethos.Audio.from_array(np.zeros(48000), rate=16000)  # floats have full scale at 1
print(stethos.analyze(audio, backend="fixed").heart_rate_reason)

assert stethos.verify("heart.wav", stages=["noise"]).bit_exact
print(stethos.profile("heart.wav", stages=["noise"], board="rp2040").cpu_load)
