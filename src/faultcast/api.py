from faultcast.exports.reader import read_file
from faultcast.settings.source import Source
def read(p): return read_file(p, Source(file=p)).content
