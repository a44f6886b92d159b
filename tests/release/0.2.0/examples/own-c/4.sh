stethos vectors compare golden outputs --stage dc --min-snr 100 --report difference.html
