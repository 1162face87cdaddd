/** The plug-in's logic. It imports nothing of JaamSim, so it is compiled and tested where there is none. */
package tandem.jaamsim.plain;
