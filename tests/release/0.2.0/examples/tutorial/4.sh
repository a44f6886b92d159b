stethos new envelope
cat >> envelope/stages.py <<'EOF'

from dataclasses import replace

from stethos.plugin import scaled, stage

STAGE = replace(STAGE, inputs={"push": stage("bandpass")}, to_float=scaled(-1))
EOF
stethos verify --plugin bandpass --plugin envelope
