-- Builds a project in Ardour: a mono track with Encoder feeds an Ambisonic bus with Reverb, Rotator
-- and Binaural. With a width of 2 there is only a stereo track with Panner and its preset "mine".
-- Arguments: the project's folder, the bus width, the azimuth and the yaw.
local folder, width, azimuth, yaw = arg[1], tonumber(arg[2]), tonumber(arg[3]), tonumber(arg[4])
local last = ARDOUR.PresentationInfo.max_order

local function add(route, name, values)
  local processor = ARDOUR.LuaAPI.new_plugin(Session, "Periphon " .. name, ARDOUR.PluginType.VST3, "")
  assert(not processor:isnil(), name .. " was not found")
  assert(route:add_processor_by_index(processor, -1, nil, true) == 0, name .. " was refused")
  assert(processor:to_insert():get_count() == 1, name .. " was replicated")
  local plugin = processor:to_insert():plugin(0)
  for index = 0, plugin:parameter_count() - 1 do
    local value = values[plugin:parameter_label(index)]
    if value then
      assert(ARDOUR.LuaAPI.set_processor_param(processor, index, value))
    end
  end
  return plugin
end

-- Channel by channel, with no panner in the way.
local function connect(from, to, channels)
  from:output():disconnect_all(nil)
  from:panner_shell():set_bypassed(true)
  for channel = 0, channels - 1 do
    assert(from:output():audio(channel):connect(to:input():audio(channel):name()) == 0)
  end
end

AudioEngine:set_backend("None (Dummy)", "", "")
ARDOUR.config():set_output_auto_connect(ARDOUR.AutoConnectOption.ManualConnect)
ARDOUR.config():set_input_auto_connect(ARDOUR.AutoConnectOption.ManualConnect)
create_session(folder, "mix", 48000)

if width == 2 then
  local track = Session:new_audio_track(2, 2, nil, 1, "voice", last, ARDOUR.TrackMode.Normal, false):front()
  track:set_strict_io(true)
  local panner = add(track, "Panner", {})
  assert(panner:load_preset(panner:preset_by_label("mine")), "the preset was not loaded")
  connect(track, Session:master_out(), 2)
else
  local track = Session:new_audio_track(1, 1, nil, 1, "voice", last, ARDOUR.TrackMode.Normal, false):front()
  track:set_strict_io(false)
  add(track, "Encoder", { Azimuth = azimuth })

  local bus = Session:new_audio_route(width, width, nil, 1, "field", ARDOUR.PresentationInfo.Flag.AudioBus, last):front()
  add(bus, "Reverb", { Decay = 0.6, Mix = 10 })
  add(bus, "Rotator", { Yaw = yaw })
  add(bus, "Binaural", {})

  connect(track, bus, width)
  connect(bus, Session:master_out(), 2)
end
-- Values reach a plugin with its next audio call, and only then can it save them.
ARDOUR.LuaAPI.usleep(500000)
assert(Session:save_state("", false, false, false, false, false) == 0)
close_session()
print("project saved")
