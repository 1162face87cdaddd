# The palette. The icons are JaamSim's own.
Define ObjectType { TandemFederate TandemEntry TandemExit TandemSink TandemSeize }
Define ObjectType { TandemRelease TandemFire TandemEvent TandemRead TandemWrite }

TandemFederate JavaClass { tandem.jaamsim.TandemFederate } Palette { Tandem } DragAndDrop { FALSE }

TandemEntry JavaClass { tandem.jaamsim.TandemEntry } Palette { Tandem }
TandemEntry DefaultDisplayModel { SubModelStartIcon } IconFile { '<res>/images/SubModelStart-24.png' } DefaultSize { 0.5 0.5 0.0 m }
TandemEntry Description { 'Makes an entity for each one that arrives over a link to the entry of this name.' }

TandemExit JavaClass { tandem.jaamsim.TandemExit } Palette { Tandem }
TandemExit DefaultDisplayModel { Rectangle } IconFile { '<res>/images/SubModelEnd-24.png' } DefaultSize { 0.5 0.5 0.0 m }
TandemExit Description { 'Sends entities over the link from the exit of this name. It is also a threshold, which is closed while an entity waits for room.' }

TandemSink JavaClass { tandem.jaamsim.TandemSink } Palette { Tandem }
TandemSink DefaultDisplayModel { SinkIconModel } IconFile { '<res>/images/Sink-24.png' }
TandemSink Description { 'Destroys entities, and gives each a row in the results of the federation.' }

TandemSeize JavaClass { tandem.jaamsim.TandemSeize } Palette { Tandem }
TandemSeize DefaultDisplayModel { SeizeIconModel } IconFile { '<res>/images/Seize-24.png' }
TandemSeize Description { 'Holds each entity until it has been granted units of shared resources.' }

TandemRelease JavaClass { tandem.jaamsim.TandemRelease } Palette { Tandem }
TandemRelease DefaultDisplayModel { ReleaseIconModel } IconFile { '<res>/images/Release-24.png' }
TandemRelease Description { 'Frees the units that a TandemSeize took for one entity.' }

TandemFire JavaClass { tandem.jaamsim.TandemFire } Palette { Tandem }
TandemFire DefaultDisplayModel { EntitySignalIconModel } IconFile { '<res>/images/Signal-24.png' }
TandemFire Description { 'Fires a shared event as each entity passes.' }

TandemEvent JavaClass { tandem.jaamsim.TandemEvent } Palette { Tandem }
TandemEvent DefaultDisplayModel { EventScheduleIconModel } IconFile { '<res>/images/EventSchedule-24.png' }
TandemEvent Description { 'Makes an entity each time that a shared event happens.' }

TandemRead JavaClass { tandem.jaamsim.TandemRead } Palette { Tandem }
TandemRead DefaultDisplayModel { FileToVectorIconModel } IconFile { '<res>/images/FileToVector-24.png' }
TandemRead Description { 'Copies a shared variable to an attribute of each entity that passes.' }

TandemWrite JavaClass { tandem.jaamsim.TandemWrite } Palette { Tandem }
TandemWrite DefaultDisplayModel { AssignModel } IconFile { '<res>/images/Assign-24.png' }
TandemWrite Description { 'Sets a shared variable, or adds to it, as each entity passes.' }
