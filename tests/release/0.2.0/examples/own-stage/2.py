import stethos
from stethos.plugin import load

smooth = load("smooth")["smooth"]
assert stethos.verify("heart.wav", stages=[smooth]).bit_exact
